"""Instances, scenarios, tours and runs in memory, and errors. It knows no file and no store."""
