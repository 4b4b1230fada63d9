from sgl.data.download import download
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    download(snakemake.wildcards.name, snakemake.output[0], snakemake.params.mirrors, snakemake.params.timeout)
