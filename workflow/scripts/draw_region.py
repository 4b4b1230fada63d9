from sgl.plots import forecast_maps, outlook_map, reliability, skill_map
from sgl.plots.style import save
from sgl.run.job import job
from sgl.run.storage import read_netcdf

with job(snakemake.log[0], snakemake.threads):
    casts = read_netcdf(snakemake.input.casts)
    save(outlook_map(casts), snakemake.output.outlook)
    save(skill_map(casts), snakemake.output.skill)
    save(reliability(casts), snakemake.output.reliability)
    save(forecast_maps(casts), snakemake.output.support)
