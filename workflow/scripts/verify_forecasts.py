from sgl.files import read_json, scratch_folder, write_json
from sgl.forecast.models import unused_settings
from sgl.forecast.results import for_target
from sgl.run.job import job
from sgl.run.kept_outlooks import keep_outlook, record_table
from sgl.run.provenance import provenance
from sgl.run.storage.arrays import load_predictand
from sgl.run.storage.forecasts import save_results
from sgl.run.storage.labelled import write_csv
from sgl.run.verification import verify_stored_leads

with job(snakemake.log[0], snakemake.threads), scratch_folder(snakemake.output.results) as scratch:
    config = snakemake.params.config.value
    (target,) = config.targets
    inputs = read_json(snakemake.input.inputs)
    predictand = load_predictand(snakemake.input.predictand)
    settings = for_target(config.forecast, target, predictand)

    results = verify_stored_leads(snakemake.input.leads, predictand, settings, scratch, snakemake.threads)

    warnings = [*inputs["guesses"], *unused_settings(settings, len(predictand.sites))]
    results = save_results(dict(snakemake.output.items()), results, warnings, snakemake.threads)
    write_json(snakemake.output.provenance, provenance(config, inputs["sources"]))

    kept = snakemake.params.kept.value
    keep_outlook(kept, results, target, config.data)
    record = record_table(kept, predictand, target, config.data)
    write_csv(snakemake.output.record, record, predictand.metadata.simulated)
