"""What a run keeps on disk: its intermediate files, and the results that docs/outputs.md describes."""
