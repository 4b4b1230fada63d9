"""Forecasts months ahead, and their verification. Nothing issued after month t depends on a later month."""
