"""A field that spans several climates is fitted in overlapping tiles, whose forecasts are blended."""
