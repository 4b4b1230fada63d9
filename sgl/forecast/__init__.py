"""Forecasts months ahead, and their verification. Nothing issued after month t depends on a later month."""

# Along `model` in the results.
OURS = "sgl"
REFERENCE = "climatology"

STATE_YEARS = 30  # that the predictors' latest month is compared with, on the map of their `state`

# With dynamical models, `OURS` is the merge, and these stand beside it.
STATISTICAL = "statistical"
GCM_MEAN = "gcm_mean"
OBSERVED_INPUTS = "observations"  # among an outlook's `inputs`: the predictors, and the target's own past
AS_ISSUED = "as_issued_"  # before the names of the hindcasts from the outlook's own inputs, in a fitted lead
# In a fitted lead too: the issues in months with dynamical models, if the outlook has any.
LIKE_THE_OUTLOOK = "is_like_the_outlook"
# In a tile's fit: how like the outlook its earlier forecasts of that time of year were. Its `pattern` goes with this.
LIKENESS = "likeness"
