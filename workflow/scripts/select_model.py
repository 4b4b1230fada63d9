import sgl.run.without_dask  # noqa: F401
from sgl.analysis.regression import Regression, obstacles
from sgl.analysis.selection import select_and_refit
from sgl.files import read_json
from sgl.run.job import job
from sgl.run.provenance import provenance
from sgl.run.storage.analysis import save_analysis
from sgl.run.storage.arrays import load_columns, load_paths, load_predictand, map_array

with job(snakemake.log[0], snakemake.threads):
    config = snakemake.params.config.value
    target = load_predictand(snakemake.input.predictand)
    columns = load_columns(snakemake.input.columns)
    regression = Regression.of(target, map_array(snakemake.input.design), columns)
    paths = load_paths(snakemake.input.paths)

    found = select_and_refit(regression, paths, config.fit, target.metadata)

    inputs = read_json(snakemake.input.inputs)
    found.attrs["warnings"] += [f"In the same-month analysis: {one}" for one in obstacles(target, columns)]
    found.attrs["warnings"] += inputs["guesses"]
    found.attrs["guesses"] = inputs["guesses"]
    save_analysis(snakemake.output, found, provenance(config, inputs["sources"]))
