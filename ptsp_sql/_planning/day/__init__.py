"""One day's route, and what the driver gets of it."""
