"""Doing a run in another process, which can crash or be ended without harm."""
