"""Liu: a genetic algorithm with a choice of initial solution generators."""
