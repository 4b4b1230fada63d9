from pathlib import Path

from sgl.analysis.targets import prepare_target
from sgl.data.survey import Layout
from sgl.files import read_json, write_json
from sgl.run.input_files import describe_files
from sgl.run.job import job
from sgl.run.outdated import results_in, set_aside
from sgl.run.stored_arrays import save_target
from sgl.run.stored_fields import open_stored_field

with job(snakemake.log[0], snakemake.threads):
    target = snakemake.params.target.value
    survey = read_json(snakemake.input.survey)
    holder = open_stored_field(snakemake.input.holder[0]).load() if snakemake.input.holder else None
    series = prepare_target(target, Layout.from_plain(survey), holder)

    # As a rule the onstart handler has done this, but Snakemake does not call that of a module.
    folder = Path(snakemake.output.series).parents[1]
    set_aside(folder, results_in(folder))

    own_files = describe_files({target.name: target.path or target.series}) if holder is None else []
    write_json(snakemake.output.sources, survey["sources"] + own_files)
    save_target(snakemake.output.series, series)
