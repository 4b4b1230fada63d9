"""The one typed model of a run, and how it is read."""
