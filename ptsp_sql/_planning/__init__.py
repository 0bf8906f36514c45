"""From an order history to probabilities, and from a tour to each day's route."""
