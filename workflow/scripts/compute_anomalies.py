from pathlib import Path

from sgl.analysis.anomalies import field_anomalies
from sgl.run.job import job
from sgl.run.stored_fields import open_stored_field, save_field

with job(snakemake.log[0], snakemake.threads):
    for source, output in zip(snakemake.input.monthly, snakemake.output, strict=True):
        save_field(output, field_anomalies(open_stored_field(source).load(), Path(source).stem))
