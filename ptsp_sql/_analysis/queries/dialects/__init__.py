"""SQL of other systems, translated so that its arithmetic gives the values that it gives there."""
