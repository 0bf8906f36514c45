"""The compiled search on one tour: its deltas, moves, kicks and crossover."""
