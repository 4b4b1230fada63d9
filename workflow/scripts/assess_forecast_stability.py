from sgl.forecast.hindcast import forecast_stability, problem_for
from sgl.run.job import job
from sgl.run.storage.arrays import load_predictand
from sgl.run.storage.labelled import open_stored_fields, read_netcdf, write_netcdf
from sgl.run.storage.predictors import load_predictors

with job(snakemake.log[0], snakemake.threads):
    params = snakemake.params
    lead = int(snakemake.wildcards.lead)
    predictand = load_predictand(snakemake.input.predictand)
    simulated = predictand.metadata.simulated
    fields = open_stored_fields(predictand.metadata.variables, snakemake.input.monthly)
    predictors = load_predictors(snakemake.input)
    problem = problem_for(predictand, predictors, fields, lead, params.forecast.value, params.fit.value)

    stability = forecast_stability(problem, read_netcdf(snakemake.input.fitted), params.stability.value)

    write_netcdf(snakemake.output[0], stability.assign_attrs(lead=lead), simulated, compress=True)
