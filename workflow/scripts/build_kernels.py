from sgl.data.domain import Domain
from sgl.files import read_json
from sgl.forecast.features.predictors import Predictors
from sgl.run.job import job, usable_threads
from sgl.run.storage.labelled import open_stored_fields
from sgl.run.storage.predictors import save_predictors
from sgl.targets.cells import allowed_cells

with job(snakemake.log[0], threads=1):  # BLAS's own threads make the eigenvectors slower
    domain = Domain.from_plain(read_json(snakemake.input.survey))
    fields = open_stored_fields(domain.titles, snakemake.input.monthly)
    allowed = allowed_cells(snakemake.params.limits.value, domain.grid)
    n_months, n_threads = len(domain.all_months), usable_threads(snakemake.threads)
    save_predictors(snakemake.output, Predictors.of(fields, domain.grid, allowed, n_months, n_threads))
