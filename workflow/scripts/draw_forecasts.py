from functools import partial

import sgl.run.without_dask  # noqa: F401
from sgl import plots
from sgl.plots.style import save
from sgl.run.job import job, side_by_side
from sgl.run.storage.labelled import open_netcdf


def draw(figure: str, path: str) -> None:
    with open_netcdf(snakemake.input.results) as results:
        save(getattr(plots, figure)(results), path)


with job(snakemake.log[0], snakemake.threads):
    side_by_side([partial(draw, figure, path) for figure, path in snakemake.output.items()], snakemake.threads)
