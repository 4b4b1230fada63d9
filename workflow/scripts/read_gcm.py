from sgl.data.gcms.cube import ensemble_means
from sgl.files import write_json
from sgl.guesses import collecting_guesses
from sgl.run.job import job
from sgl.run.storage.labelled import write_netcdf

with job(snakemake.log[0], snakemake.threads), collecting_guesses() as guesses:
    means = ensemble_means(snakemake.params.gcm.value)
    write_netcdf(snakemake.output.means, means.to_dataset(name="value"), "simulated" in means.attrs)
    write_json(snakemake.output.guesses, guesses)
