from sgl.files import write_json
from sgl.guesses import collecting_guesses
from sgl.run.gcm_inputs import GcmInput
from sgl.run.job import job
from sgl.run.storage.labelled import write_netcdf

with job(snakemake.log[0], snakemake.threads), collecting_guesses() as guesses:
    means = GcmInput.ensemble_means(snakemake.params.gcm.value)
    write_netcdf(snakemake.output.means, means.to_dataset(name="value"), "simulated" in means.attrs)
    write_json(snakemake.output.guesses, guesses)
