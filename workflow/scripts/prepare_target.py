from sgl.analysis.targets import prepare_target
from sgl.data.domain import Domain
from sgl.files import read_json
from sgl.guesses import collecting_guesses
from sgl.run.job import job
from sgl.run.stored_arrays import save_target
from sgl.run.stored_fields import open_stored_field
from sgl.run.target_inputs import start_afresh

with job(snakemake.log[0], snakemake.threads), collecting_guesses() as guesses:
    target = snakemake.params.target.value
    survey = read_json(snakemake.input.survey)
    holder = open_stored_field(snakemake.input.holder[0]) if snakemake.input.holder else None

    series = prepare_target(target, Domain.from_plain(survey), holder)

    start_afresh(snakemake.output.inputs, target, survey, snakemake.input.guesses, guesses)
    save_target(snakemake.output.series, series)
