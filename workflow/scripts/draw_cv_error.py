import sgl.run.without_dask  # noqa: F401
from sgl.plots.style import save
from sgl.plots.validation import cv_error
from sgl.run.job import job
from sgl.run.storage.analysis import load_analysis

with job(snakemake.log[0], snakemake.threads):
    save(cv_error(load_analysis(snakemake.input.summary, snakemake.input.cv)), snakemake.output[0])
