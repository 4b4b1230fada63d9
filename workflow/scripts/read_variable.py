from sgl.data.layout import Layout
from sgl.data.predictors import open_predictor
from sgl.files import read_json, write_json
from sgl.guesses import collecting_guesses
from sgl.run.job import job
from sgl.run.stored_fields import save_field

with job(snakemake.log[0], snakemake.threads), collecting_guesses() as guesses:
    layout = Layout.from_plain(read_json(snakemake.input.survey))
    with open_predictor(snakemake.params.variable.value) as record:
        save_field(snakemake.output.field, layout.read(record))
    write_json(snakemake.output.guesses, guesses)
