"""Results in, words out: for the terminal and for the report."""
