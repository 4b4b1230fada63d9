"""From a model's standardised forecast to calibrated probabilities."""
