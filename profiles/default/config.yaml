# Snakemake reads this by itself.
rerun-incomplete: true # so that the same command finishes a run that was killed
scheduler: greedy # the default solves an integer program before each job
quiet: [reason, host]
