"""Forecasts months ahead, and their verification. Nothing issued after month t depends on a later month."""

# Along `model` in the results.
OURS = "sgl"
REFERENCE = "climatology"

STATE_YEARS = 30  # that the predictors' latest month is compared with, on the map of their `state`
