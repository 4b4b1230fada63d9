from sgl.forecast.problem import Problem
from sgl.forecast.schedule import Schedule
from sgl.forecast.sparse.series import RawSeries
from sgl.forecast.stability import forecast_stability
from sgl.run.job import job
from sgl.run.storage import read_netcdf, write_netcdf
from sgl.run.stored_arrays import load_target
from sgl.run.stored_fields import open_stored_fields
from sgl.run.stored_predictors import load_predictors

with job(snakemake.log[0], snakemake.threads):
    target = load_target(snakemake.input.target)
    predictors = load_predictors(snakemake.input)
    schedule = Schedule(target.months, int(snakemake.wildcards.lead), snakemake.params.forecast.value)
    raw = None
    if schedule.settings.is_sparse:
        raw = RawSeries.of(open_stored_fields(target.metadata.variables, snakemake.input.monthly), predictors.columns)
    problem = Problem.of(target.values, predictors, raw, schedule, snakemake.params.fit.value)

    stability = forecast_stability(problem, read_netcdf(snakemake.input.casts), snakemake.params.stability.value)

    write_netcdf(
        snakemake.output[0], stability.assign_attrs(lead=schedule.lead), target.metadata.simulated, compress=True
    )
