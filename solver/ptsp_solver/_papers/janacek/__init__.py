"""Janáček and Hurtík: chain inversion and exchange, and the tours that they start from."""
