"""What `sgl run` says when Snakemake cannot start."""

from pathlib import Path

from tests.workflow.running import sgl


def test_a_folder_that_is_locked_gets_the_remedy():
    sgl(Path(), ["init", "."])
    Path("config/config.yaml").write_text(
        "data: {source: simulated}\ntargets: {name: a, variable: air, lat: 0, lon: 0}"
    )
    Path(".snakemake/locks").mkdir(parents=True)
    Path(".snakemake/locks/0.output.lock").write_text("results/default/report.html\n")
    assert "type: snakemake --unlock" in sgl(Path(), ["run"], succeeds=False)
