from sgl.stages.forecasts import issue_forecasts
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    issue_forecasts(
        snakemake.input.monthly,
        snakemake.input.target,
        int(snakemake.wildcards.lead),
        snakemake.params.settings,
        snakemake.output.forecasts,
        snakemake.output.model,
    )
