"""Lists that change: the next revision, what it takes over from the last, and standing tours."""
