from sgl.analysis.cells import allowed_cells
from sgl.data.layout import Layout
from sgl.files import read_json
from sgl.forecast.predictors import Predictors
from sgl.run.job import job
from sgl.run.stored_fields import open_stored_fields
from sgl.run.stored_predictors import save_predictors

with job(snakemake.log[0], snakemake.threads):
    layout = Layout.from_plain(read_json(snakemake.input.survey))
    fields = open_stored_fields(layout.titles, snakemake.input.monthly)
    allowed = allowed_cells(snakemake.params.limits.value, layout.grid)
    save_predictors(snakemake.output, Predictors.of(fields, layout.grid, allowed))
