from sgl.data.domain import Domain
from sgl.files import read_json
from sgl.forecast.features.predictors import Predictors
from sgl.run.job import job
from sgl.run.storage.labelled import open_stored_fields
from sgl.run.storage.predictors import save_predictors
from sgl.targets.cells import allowed_cells

with job(snakemake.log[0], snakemake.threads):
    domain = Domain.from_plain(read_json(snakemake.input.survey))
    fields = open_stored_fields(domain.titles, snakemake.input.monthly)
    allowed = allowed_cells(snakemake.params.limits.value, domain.grid)
    save_predictors(snakemake.output, Predictors.of(fields, domain.grid, allowed, len(domain.all_months)))
