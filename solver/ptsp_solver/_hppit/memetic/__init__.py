"""The memetic search of `auto`: its scaled model, moves, annealing and population."""
