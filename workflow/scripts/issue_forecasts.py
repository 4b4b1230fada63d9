from sgl.forecast.hindcast import forecast_lead
from sgl.forecast.predictors import PredictorSeries
from sgl.forecast.schedule import Schedule
from sgl.run.job import job
from sgl.run.result_files import save_outlook_model
from sgl.run.storage import write_netcdf
from sgl.run.stored_arrays import load_target
from sgl.run.stored_fields import open_stored_fields

with job(snakemake.log[0], snakemake.threads):
    target = load_target(snakemake.input.target)
    predictors = PredictorSeries.of(open_stored_fields(target.about.variables, snakemake.input.monthly), target)
    schedule = Schedule(target.months, int(snakemake.wildcards.lead), snakemake.params.forecast.value)

    casts = forecast_lead(target.values, predictors, schedule, snakemake.params.fit.value)

    write_netcdf(snakemake.output.casts, casts, target.about.simulated, compress=True)
    save_outlook_model(snakemake.output.model, casts, target.about.simulated)
