"""Fields in, results out."""
