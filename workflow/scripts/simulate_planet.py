from sgl.stages.job import job
from sgl.stages.planet import write_planet

with job(snakemake.log[0], snakemake.threads):
    write_planet(snakemake.params.data, snakemake.output[0])
