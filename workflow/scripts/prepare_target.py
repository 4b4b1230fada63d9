from itertools import chain
from pathlib import Path

from sgl.analysis.targets import prepare_target
from sgl.data.survey import Layout
from sgl.files import read_json, write_json
from sgl.guesses import collecting_guesses
from sgl.run.input_files import describe_files
from sgl.run.job import job
from sgl.run.outdated import results_in, set_aside
from sgl.run.stored_arrays import save_target
from sgl.run.stored_fields import open_stored_field

with job(snakemake.log[0], snakemake.threads), collecting_guesses() as own_guesses:
    target = snakemake.params.target.value
    survey = read_json(snakemake.input.survey)
    holder = open_stored_field(snakemake.input.holder[0]) if snakemake.input.holder else None
    series = prepare_target(target, Layout.from_plain(survey), holder)

    # The onstart handler leaves this to us while downloads may still fail, and a module's is not called at all.
    folder = Path(snakemake.output.series).parents[1]
    set_aside(folder, results_in(folder))

    own_files = describe_files({target.name: target.file}) if target.file else []
    guesses = [*survey["guesses"], *chain.from_iterable(map(read_json, snakemake.input.guesses)), *own_guesses]
    inputs = {"sources": survey["sources"] + own_files, "guesses": list(dict.fromkeys(guesses))}
    write_json(snakemake.output.inputs, inputs)
    save_target(snakemake.output.series, series)
