from sgl.data.sources import Download
from sgl.download.fetching import fetch
from sgl.run.job import job

with job(snakemake.log[0], snakemake.threads):
    fetch(Download.from_stem(snakemake.wildcards.source, snakemake.wildcards.name), snakemake.params.data.value)
