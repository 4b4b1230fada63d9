from sgl.stages.fields import survey_inputs
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    survey_inputs(snakemake.params.data, snakemake.output[0])
