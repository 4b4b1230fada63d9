"""How forecasts compare with what was observed, and whether to trust the outlook."""
