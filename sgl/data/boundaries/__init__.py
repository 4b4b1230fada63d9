"""Boundaries in, named shapes out: a user's zones, and the borders of countries."""
