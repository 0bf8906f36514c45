"""Moves, parameters and limits that several papers have in common."""
