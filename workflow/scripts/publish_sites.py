from sgl.run.job import job
from sgl.run.storage.forecasts import save_parts
from sgl.run.storage.labelled import read_netcdf

with job(snakemake.log[0], snakemake.threads):
    save_parts(dict(snakemake.output.items()), read_netcdf(snakemake.input.results))
