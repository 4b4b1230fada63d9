from sgl.data.survey import Coverage, shared_layout
from sgl.files import write_json
from sgl.guesses import collecting_guesses
from sgl.run.input_files import describe_files
from sgl.run.job import job

with job(snakemake.log[0], snakemake.threads) as log, collecting_guesses() as guesses:
    variables = snakemake.params.variables.value
    coverages = {variable.key: Coverage.of_files(variable) for variable in variables}
    layout = shared_layout(coverages, snakemake.params.data.value)
    sources = describe_files({variable.key: variable.file for variable in variables})
    write_json(snakemake.output[0], layout.plain() | {"sources": sources, "guesses": guesses})
    log.info("%d months on a grid of %d × %d", len(layout.months), *layout.grid.shape)
