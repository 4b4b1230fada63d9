from sgl.forecast.region.hindcast import forecast_region
from sgl.forecast.region.problem import RegionProblem
from sgl.forecast.schedule import Schedule, refuse_short_record
from sgl.run.job import job
from sgl.run.storage import write_netcdf
from sgl.run.stored_predictors import load_predictors
from sgl.run.stored_region import load_region

with job(snakemake.log[0], snakemake.threads):
    region = load_region(snakemake.input.region)
    lead = int(snakemake.wildcards.lead)
    settings = snakemake.params.forecast.value.model_copy(update={"leads": [lead]})
    refuse_short_record(region.metadata.target, region.n_known_months, settings)
    schedule = Schedule(region.months, lead, settings)
    problem = RegionProblem.of(region.values, load_predictors(snakemake.input), schedule, snakemake.params.fit.value)

    write_netcdf(snakemake.output[0], forecast_region(problem, region), region.metadata.simulated)
