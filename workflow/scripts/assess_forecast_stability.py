from sgl.forecast.predictors import PredictorSeries
from sgl.forecast.schedule import Schedule
from sgl.forecast.stability import forecast_stability
from sgl.run.job import job
from sgl.run.storage import read_netcdf, write_netcdf
from sgl.run.stored_arrays import load_target
from sgl.run.stored_fields import open_stored_fields

with job(snakemake.log[0], snakemake.threads):
    params = snakemake.params
    target = load_target(snakemake.input.target)
    predictors = PredictorSeries.of(open_stored_fields(target.about.variables, snakemake.input.monthly), target)
    schedule = Schedule(target.months, int(snakemake.wildcards.lead), params.forecast.value)
    casts = read_netcdf(snakemake.input.casts)

    frequency = forecast_stability(target.values, predictors, schedule, casts, params.fit.value, params.stability.value)

    stability = frequency.to_dataset().assign_attrs(lead=schedule.lead)
    write_netcdf(snakemake.output[0], stability, target.about.simulated, compress=True)
