"""Each command parses its options, calls a public function and prints."""
