import sgl.run.without_dask  # noqa: F401
from sgl.plots.maps import stability_map
from sgl.plots.style import save
from sgl.run.job import job
from sgl.run.result_files import load_stability
from sgl.run.stored_arrays import load_target

with job(snakemake.log[0], snakemake.threads):
    about = load_target(snakemake.input.target).about
    save(stability_map(load_stability(snakemake.input.maps, about)), snakemake.output[0])
