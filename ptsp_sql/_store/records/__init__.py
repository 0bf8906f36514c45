"""Instances, scenarios, tours, runs and their names, into and out of the tables."""
