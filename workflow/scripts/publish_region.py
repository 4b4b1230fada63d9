from sgl.files import read_json, write_json
from sgl.forecast.region.results import join_leads, unused_settings
from sgl.run.job import job
from sgl.run.kept_outlooks import keep_region_outlook, region_record
from sgl.run.provenance import provenance
from sgl.run.storage import open_netcdf, write_csv
from sgl.run.stored_region import load_region, save_region_results

with job(snakemake.log[0], snakemake.threads):
    config = snakemake.params.config.value
    inputs = read_json(snakemake.input.inputs)
    region = load_region(snakemake.input.region)
    leads = [open_netcdf(path, chunks={"model": 1}) for path in snakemake.input.leads]

    casts = join_leads(leads, config.forecast, region)

    save_region_results(snakemake.output, casts, [*inputs["guesses"], *unused_settings(config.forecast)])
    write_json(snakemake.output.provenance, provenance(config, inputs["sources"]))

    kept = snakemake.params.kept.value
    keep_region_outlook(kept, casts, config.targets[0])
    write_csv(snakemake.output.record, region_record(kept, region, config.targets[0]), region.metadata.simulated)
