"""Anomalies, and their place among a design's columns. The analysis and the forecasts share these."""
