from sgl.stages.forecasts import assess_forecast_stability
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    assess_forecast_stability(
        snakemake.input.monthly,
        snakemake.input.target,
        snakemake.input.model,
        snakemake.params.settings,
        snakemake.params.stability,
        snakemake.output[0],
    )
