import sgl.run.without_dask  # noqa: F401
from sgl.analysis.design import design_bands, design_columns
from sgl.data.layout import Layout
from sgl.files import read_json
from sgl.run.job import job
from sgl.run.stored_arrays import save_columns, save_design
from sgl.run.stored_fields import open_stored_fields

with job(snakemake.log[0], snakemake.threads) as log:
    layout = Layout.from_plain(read_json(snakemake.input.survey))
    anomalies = open_stored_fields(layout.titles, snakemake.input.anomalies)
    columns = design_columns(anomalies, layout.grid)
    save_design(snakemake.output.design, design_bands(anomalies, columns), (len(columns), len(layout.months)))
    save_columns(snakemake.output.columns, columns)
    log.info("The design is %d × %d.", len(layout.months), len(columns))
