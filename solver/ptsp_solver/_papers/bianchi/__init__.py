"""Bianchi: ant colonies, and their random baseline."""
