from sgl.analysis.regression import Regression
from sgl.analysis.stability import same_month_stability
from sgl.run.job import job
from sgl.run.result_files import load_analysis
from sgl.run.storage import write_netcdf
from sgl.run.stored_arrays import load_columns, load_target, map_design

with job(snakemake.log[0], snakemake.threads):
    params = snakemake.params
    target = load_target(snakemake.input.target)
    regression = Regression.of(target, map_design(snakemake.input.design), load_columns(snakemake.input.columns))
    found = load_analysis(snakemake.input.summary)

    frequency = same_month_stability(regression, target.months, found, params.fit.value, params.stability.value)

    write_netcdf(snakemake.output[0], frequency, target.metadata.simulated, compress=True)
