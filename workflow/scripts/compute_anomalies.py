from pathlib import Path

import sgl.run.without_dask  # noqa: F401
from sgl.preprocessing.anomalies import field_anomalies
from sgl.run.job import job, usable_threads
from sgl.run.storage.labelled import open_stored_field, save_field

with job(snakemake.log[0], snakemake.threads):
    for source, output in zip(snakemake.input.monthly, snakemake.output, strict=True):
        field = open_stored_field(source)
        save_field(output, field_anomalies(field, Path(source).stem, usable_threads(snakemake.threads)))
