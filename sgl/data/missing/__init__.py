"""Telling which numbers of a gridded file stand for no value."""
