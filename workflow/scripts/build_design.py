import sgl.run.without_dask  # noqa: F401
from sgl.analysis.design import design_bands, design_columns
from sgl.data.domain import Domain
from sgl.files import read_json
from sgl.run.job import job
from sgl.run.storage.arrays import save_columns, save_design
from sgl.run.storage.labelled import open_stored_fields

with job(snakemake.log[0], snakemake.threads) as log:
    domain = Domain.from_plain(read_json(snakemake.input.survey))
    anomalies = open_stored_fields(domain.titles, snakemake.input.anomalies)
    columns = design_columns(anomalies, domain.grid)
    save_design(snakemake.output.design, design_bands(anomalies, columns), (len(columns), len(domain.months)))
    save_columns(snakemake.output.columns, columns)
    log.info("The design is %d × %d.", len(domain.months), len(columns))
