"""Forecasts months ahead, and their verification. Nothing issued after month t depends on a later month."""

# Along `model` in the results.
OURS = "sgl"
REFERENCE = "climatology"
