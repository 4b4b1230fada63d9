from sgl.forecast.hindcast import forecast_lead
from sgl.forecast.problem import Problem
from sgl.forecast.schedule import Schedule
from sgl.forecast.sparse.series import RawSeries
from sgl.run.job import job
from sgl.run.result_files import save_outlook_model
from sgl.run.storage import write_netcdf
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

    casts = forecast_lead(problem, target)

    write_netcdf(snakemake.output.casts, casts, target.metadata.simulated)
    save_outlook_model(snakemake.output.model, casts, target.metadata.simulated)
