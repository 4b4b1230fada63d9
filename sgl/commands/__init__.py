"""What the `sgl` command does within a project: forecast, run and update."""
