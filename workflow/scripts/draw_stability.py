from sgl.stages.figures import draw_stability
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    draw_stability(snakemake.input.maps, snakemake.input.target, snakemake.output[0])
