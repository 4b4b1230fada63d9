from sgl.data.download import download
from sgl.data.sources import ARCHIVES
from sgl.run.job import job

with job(snakemake.log[0], snakemake.threads):
    data = snakemake.params.data.value
    name = snakemake.wildcards.name
    download(name, ARCHIVES[data.source].files[name], snakemake.output[0], data.mirrors, data.timeout)
