"""What each workflow rule does, from input files to output files. Nothing here knows about Snakemake."""
