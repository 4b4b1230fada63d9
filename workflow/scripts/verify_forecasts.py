from sgl.files import read_json, write_json
from sgl.forecast.tables import contribution_table, hindcast_table, outlook_table, season_table, skill_table
from sgl.forecast.verification import verify
from sgl.run.job import job
from sgl.run.kept_outlooks import keep_series_outlook, series_record
from sgl.run.provenance import provenance
from sgl.run.storage import read_netcdf, write_csv, write_netcdf
from sgl.run.stored_arrays import load_target

with job(snakemake.log[0], snakemake.threads):
    config = snakemake.params.config.value
    series = load_target(snakemake.input.target)
    metadata = series.metadata

    casts = verify([read_netcdf(path) for path in snakemake.input.leads], config.forecast, metadata)

    write_netcdf(snakemake.output.casts, casts, metadata.simulated, compress=True)
    write_csv(snakemake.output.hindcast, hindcast_table(casts), metadata.simulated)
    write_csv(snakemake.output.skill, skill_table(casts), metadata.simulated)
    write_csv(snakemake.output.outlook, outlook_table(casts), metadata.simulated)
    write_csv(snakemake.output.seasons, season_table(casts), metadata.simulated)
    write_csv(snakemake.output.contributions, contribution_table(casts), metadata.simulated)
    write_json(snakemake.output.provenance, provenance(config, read_json(snakemake.input.inputs)["sources"]))

    kept = snakemake.params.kept.value
    keep_series_outlook(kept, casts, config.targets[0])
    write_csv(snakemake.output.record, series_record(kept, series, config.targets[0]), metadata.simulated)
