import sgl.run.without_dask  # noqa: F401
from sgl.plots.maps import stability_map
from sgl.plots.style import save
from sgl.run.job import job
from sgl.run.storage.analysis import load_stability
from sgl.run.storage.arrays import load_predictand

with job(snakemake.log[0], snakemake.threads):
    metadata = load_predictand(snakemake.input.predictand).metadata
    save(stability_map(load_stability(snakemake.input.maps, metadata)), snakemake.output[0])
