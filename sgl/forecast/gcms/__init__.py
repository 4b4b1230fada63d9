"""Merging the dynamical models into the statistical forecast.

`ensembles` brings each model to one lead and to the sites. `correction` is the fit for one training window. `merge`
runs it over the hindcasts, and `outlook` says what the outlook had and where it comes from.
"""
