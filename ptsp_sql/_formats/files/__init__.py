"""What every reader starts from: a file's bytes and text, the limits, options and messages."""
