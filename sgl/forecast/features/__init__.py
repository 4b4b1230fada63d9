"""What the models learn from: the predictors' kernels, the climatology, and the target's own past."""
