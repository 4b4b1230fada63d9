from sgl.plots import forecast_maps, hindcasts, outlook, reliability, skill
from sgl.plots.style import save
from sgl.run.job import job
from sgl.run.storage import read_netcdf
from sgl.run.stored_arrays import load_target

with job(snakemake.log[0], snakemake.threads):
    casts = load_target(snakemake.input.target).metadata.label(read_netcdf(snakemake.input.casts))
    save(outlook(casts), snakemake.output.outlook)
    save(skill(casts), snakemake.output.skill)
    save(hindcasts(casts), snakemake.output.hindcasts)
    save(reliability(casts), snakemake.output.reliability)
    save(forecast_maps(casts), snakemake.output.support)
