from itertools import chain
from pathlib import Path

from sgl.data.domain import Domain
from sgl.files import read_json, write_json
from sgl.guesses import collecting_guesses
from sgl.run.input_files import describe_target
from sgl.run.job import job
from sgl.run.outdated import results_in, set_aside
from sgl.run.storage.arrays import save_predictand
from sgl.run.storage.labelled import open_stored_field
from sgl.targets.preparation import prepare_predictand
from sgl.targets.sampling import sample_target

with job(snakemake.log[0], snakemake.threads), collecting_guesses() as own_guesses:
    target = snakemake.params.target.value
    survey = read_json(snakemake.input.survey)
    domain = Domain.from_plain(survey)
    predictor = open_stored_field(snakemake.input.predictor[0]) if snakemake.input.predictor else None

    sample = sample_target(target, domain.all_months, predictor)
    predictand = prepare_predictand(target, domain, sample, is_in_a_predictor=predictor is not None)

    # The onstart handler leaves this to us while downloads may still fail, and a module's is not called at all.
    folder = Path(snakemake.output.predictand).parents[1]
    set_aside(folder, results_in(folder))

    sources = survey["sources"] + describe_target(target, predictand.season)
    guesses = [*survey["guesses"], *chain.from_iterable(map(read_json, snakemake.input.guesses)), *own_guesses]
    write_json(snakemake.output.inputs, {"sources": sources, "guesses": list(dict.fromkeys(guesses))})
    save_predictand(snakemake.output.predictand, predictand)
