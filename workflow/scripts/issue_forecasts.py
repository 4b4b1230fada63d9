from functools import partial

from sgl.files import scratch_folder
from sgl.forecast.tiles.fitting import Lead
from sgl.run.job import job
from sgl.run.storage.arrays import load_predictand
from sgl.run.storage.forecasts import save_outlook_model
from sgl.run.storage.labelled import open_stored_fields, open_stored_gcms, spill_whole, write_netcdf
from sgl.run.storage.predictors import load_predictors

with job(snakemake.log[0], snakemake.threads), scratch_folder(snakemake.output.fitted) as scratch:
    params = snakemake.params
    wildcards = snakemake.wildcards
    predictand = load_predictand(snakemake.input.predictand)
    simulated = predictand.metadata.simulated
    fields = open_stored_fields(predictand.metadata.variables, snakemake.input.monthly)
    predictors = load_predictors(snakemake.input)
    gcms = open_stored_gcms(params.gcms.value, snakemake.input.gcms)
    lead = Lead(predictand, predictors, fields, int(wildcards.lead), params.forecast.value, params.fit.value, gcms)

    keep = partial(spill_whole, folder=scratch, simulated=simulated)
    fitted = lead.fit(int(wildcards.get("share", 0)), params.n_shares, keep=keep)

    write_netcdf(snakemake.output.fitted, fitted, simulated)
    if predictand.sites.is_series:
        save_outlook_model(snakemake.output.model, fitted, simulated)
