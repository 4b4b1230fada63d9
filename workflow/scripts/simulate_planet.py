from sgl.data.sources.simulated import simulate_planet, simulated_extent
from sgl.run.job import job
from sgl.run.storage.labelled import write_netcdf

with job(snakemake.log[0], snakemake.threads):
    data = snakemake.params.data.value
    months, grid = simulated_extent(data)
    write_netcdf(snakemake.output[0], simulate_planet(months, grid, data.seed), simulated=True)
