"""The arithmetic of planning: days, probabilities and legs. It knows no store."""
