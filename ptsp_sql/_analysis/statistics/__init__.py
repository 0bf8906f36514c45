"""Tests and intervals for comparing algorithms. It knows no store."""
