import pandas as pd

from sgl.files import read_json
from sgl.plots.experiments import times
from sgl.plots.style import save
from sgl.run.job import job
from sgl.run.storage.labelled import write_csv

with job(snakemake.log[0], snakemake.threads):
    timings = [read_json(path) for path in snakemake.input.times]
    table = pd.DataFrame([row for timing in timings for row in timing["rows"]])
    simulated = timings[0]["simulated"]
    write_csv(snakemake.output.table, table, simulated)
    save(times(table, timings[0]["title"], simulated), snakemake.output.figure)
