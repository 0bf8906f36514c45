"""Matrices of distances or profits, in their square, long and LOLIB layouts."""
