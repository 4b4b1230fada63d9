from sgl.data.survey import coverage_in_run, shared_domain
from sgl.files import write_json
from sgl.guesses import collecting_guesses
from sgl.run.input_files import describe_gcms, describe_predictors
from sgl.run.job import job

with job(snakemake.log[0], snakemake.threads) as log, collecting_guesses() as guesses:
    variables = snakemake.params.variables.value
    data = snakemake.params.data.value
    gcms = snakemake.params.gcms.value
    coverages = {variable.key: coverage_in_run(variable, data) for variable in variables}
    domain = shared_domain(coverages, data, [offer for gcm in gcms for offer in gcm.offers()])
    sources = describe_predictors(variables, coverages) + describe_gcms(gcms)
    write_json(snakemake.output[0], domain.plain() | {"sources": sources, "guesses": guesses})
    log.info("%d months on a grid of %d × %d", len(domain.months), *domain.grid.shape)
