"""The Probabilistic Travelling Salesman Problem, on an experiment store in DuckDB."""
