from sgl.stages.fields import read_variable
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    read_variable(snakemake.params.variable, snakemake.input.layout, snakemake.output[0])
