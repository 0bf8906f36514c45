"""What every algorithm works with: the problem, its objective and distances, and the control."""
