"""The hindcasts and forecasts of dynamical models, from any of their usual layouts.

`layout` finds the axes of one dataset, `leads` says which months each value is for, and `cube` joins the files.
"""
