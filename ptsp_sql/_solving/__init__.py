"""Solving, evaluating, bounding, importing and generating, from a user's arguments to the store."""
