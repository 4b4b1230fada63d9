from sgl.stages.experiments import time_method
from sgl.stages.job import job

with job(snakemake.log[0], 1):
    time_method(snakemake.input.climate, snakemake.wildcards.method, snakemake.params.settings, snakemake.output[0])
