import sgl.run.without_dask  # noqa: F401
from sgl import plots
from sgl.plots.style import save
from sgl.run.job import job
from sgl.run.storage.labelled import open_netcdf

with job(snakemake.log[0], snakemake.threads), open_netcdf(snakemake.input.results) as results:
    for figure, path in snakemake.output.items():
        save(getattr(plots, figure)(results), path)
