from sgl.download.model_issues import fetch_issue, held_issue
from sgl.files import write_json
from sgl.guesses import collecting_guesses
from sgl.run.job import job
from sgl.run.model_starts import starts_to_issue

with job(snakemake.log[0], snakemake.threads), collecting_guesses():
    download, variables, period, forecast = snakemake.params.wanted.value
    starts = starts_to_issue(variables, period, forecast, download.source.day_of_arrival)

    # As with any download, what is there is used as it is. It is `sgl update` that asks for more.
    issues = [
        held_issue(download, start) or fetch_issue(download, start, snakemake.params.servers.data) for start in starts
    ]
    write_json(snakemake.output[0], [issue._asdict() for issue in issues])
