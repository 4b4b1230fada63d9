import sgl.run.without_dask  # noqa: F401
from sgl.plots.maps import support_map, variable_maps
from sgl.plots.style import save
from sgl.run.job import job
from sgl.run.storage.analysis import load_analysis

with job(snakemake.log[0], snakemake.threads):
    found = load_analysis(snakemake.input.summary, snakemake.input.cv, snakemake.input.coefficients)
    save(support_map(found), snakemake.output.support)
    save(variable_maps(found), snakemake.output.variables)
