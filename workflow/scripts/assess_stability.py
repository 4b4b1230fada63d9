from sgl.analysis.regression import Regression
from sgl.analysis.selection import same_month_stability
from sgl.run.job import job
from sgl.run.storage.analysis import load_analysis
from sgl.run.storage.arrays import load_columns, load_predictand, map_array
from sgl.run.storage.labelled import write_netcdf

with job(snakemake.log[0], snakemake.threads):
    params = snakemake.params
    target = load_predictand(snakemake.input.predictand)
    regression = Regression.of(target, map_array(snakemake.input.design), load_columns(snakemake.input.columns))
    found = load_analysis(snakemake.input.summary)

    frequency = same_month_stability(regression, target.months, found, params.fit.value, params.stability.value)

    write_netcdf(snakemake.output[0], frequency, target.metadata.simulated, compress=True)
