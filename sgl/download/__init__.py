"""Getting the built-in sources' files: from mirrors over HTTP, or from the Climate Data Store."""
