"""Tables of any format as one grid, and the headers, labels, numbers and dates in it."""
