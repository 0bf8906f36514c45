"""Customers with their coordinates, and the metrics that apply to them."""
