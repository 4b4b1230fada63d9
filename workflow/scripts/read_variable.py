from sgl.data.domain import Domain
from sgl.data.predictors import open_predictor
from sgl.files import read_json, write_json
from sgl.guesses import collecting_guesses
from sgl.run.job import job
from sgl.run.storage.labelled import save_field

with job(snakemake.log[0], snakemake.threads), collecting_guesses() as guesses:
    domain = Domain.from_plain(read_json(snakemake.input.survey))
    with open_predictor(snakemake.params.variable.value) as gridded:
        save_field(snakemake.output.field, domain.read(gridded))
    write_json(snakemake.output.guesses, guesses)
