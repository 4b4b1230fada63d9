from sgl.stages.figures import draw_forecasts
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    draw_forecasts(
        snakemake.input.hindcast,
        snakemake.input.skill,
        snakemake.input.models,
        snakemake.input.target,
        snakemake.output,
    )
