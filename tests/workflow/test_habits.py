"""The workflow inside a user's own Snakefile."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sgl
from tests.forecast.test_gcms import model
from tests.workflow.running import ROOT, jobs, report_page, snakemake, summary

CONFIG = """
data: {source: files, variables: [{name: air, path: planet.nc}, {name: index, series: index.csv}]}
targets:
  - {name: NO, series: "[old]{1}/gauge.csv", lat: 060, lon: 010, units: "</script><b>"}
  - {name: wind, variable: uwnd, path: planet.nc, lat: 0, lon: 210}
fit: {taus: [1], n_lambdas: 5, delta: 1}
greeting: hello
"""
OWN_RULE = """
rule mine:
    default_target: True
    input: {outputs}
    output: "mine.txt"
    shell: "echo {{config[greeting]}} > {{output}}"
"""
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
INCLUDING = 'from sgl.project import WORKFLOW\nconfigfile: "my.yaml"\ninclude: WORKFLOW\n'
AS_MODULE = """from sgl.project import WORKFLOW
configfile: "my.yaml"
module climate:
    snakefile: WORKFLOW
    config: config
use rule * from climate as climate_*
onsuccess:
    climate.onsuccess()
"""


@pytest.fixture
def project(tmp_path):
    planet = sgl.simulated_planet(start=2001, end=2010, resolution=30)[["air", "uwnd"]]
    planet.to_netcdf("planet.nc")
    gauge = planet["air"].sel(lat=60, lon=[0, 30]).mean("lon").to_series()
    gauge.iloc[7] = -999
    Path("[old]{1}").mkdir()
    gauge.to_csv("[old]{1}/gauge.csv")
    planet["uwnd"].sel(lat=0).sel(lon=[180, 210]).mean("lon").to_series().to_csv("index.csv")
    Path("my.yaml").write_text(CONFIG)
    return tmp_path


def test_an_including_snakefile_brings_its_own_config_and_keys(project):
    Path("Snakefile").write_text(INCLUDING + OWN_RULE.format(outputs="final_outputs()"))
    printed = snakemake(project, "-n", "--config", "run=included", root=project)
    assert (jobs(printed)["solve_path"], jobs(printed)["mine"], "download_variable" in jobs(printed)) == (2, 1, False)
    assert "results/included/NO/summary.json" in printed


def test_a_module_runs_reports_and_gives_the_librarys_numbers(project):
    wanted = 'expand("results/default/{target}/summary.json", target=["NO", "wind"])'
    Path("Snakefile").write_text(AS_MODULE + OWN_RULE.format(outputs=wanted))
    Path("results/default/NO/forecast").mkdir(parents=True)
    Path("results/default/NO/forecast/outlook.csv").write_text("another place's")
    printed = snakemake(project, root=project, env=ASCII_LOCALE)
    assert jobs(printed)["climate_solve_path"] == 2
    assert "tau* = 1" in printed
    assert Path("mine.txt").read_text() == "hello\n"
    assert [file.parts[2] for file in Path("results").rglob("outlook.csv")] == ["_outdated"]
    assert "<h1>What predicts NO, wind?" in report_page(project, root=project)
    assert "</script><b>" not in Path("report.html").read_text("utf-8")
    assert sum("-999" in warning for warning in summary(project / "results/default/NO")["warnings"]) == 1
    assert not any("-999" in warning for warning in summary(project / "results/default/wind")["warnings"])

    for name in ("NO", "wind"):
        stored = summary(project / "results/default" / name)
        config = stored["provenance"]["config"]
        found = sgl.analyse(
            {"air": sgl.open_field("planet.nc", "air"), "index": sgl.open_series("index.csv")},
            config["targets"][0],
            **config["fit"],
        )
        coefficients = xr.load_dataset(f"results/default/{name}/coefficients.nc")
        for key in ("coefficient", "index_coefficient"):
            np.testing.assert_allclose(found[key], coefficients[key], atol=1e-7)
    assert stored["strongest"][0].keys() == {"variable", "place", "coefficient"}
    assert summary(project / "results/default/NO")["lat"] == 60
    assert [source["path"] for source in summary(project / "results/default/NO")["provenance"]["sources"]] == [
        "planet.nc",
        "index.csv",
        "[old]{1}/gauge.csv",
    ]


def test_a_configfile_after_the_include_is_refused(project):
    Path("config").mkdir()
    Path("config/config.yaml").write_text(CONFIG)
    late = 'from sgl.project import WORKFLOW\ninclude: WORKFLOW\nconfigfile: "my.yaml"\n'
    Path("Snakefile").write_text(late + OWN_RULE.format(outputs="final_outputs()"))
    assert "Move it above" in snakemake(project, "-n", root=project, succeeds=False)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("fitt={}", "unknown key 'fitt'. Did you mean 'fit'"),
        (
            "data={variables: [{name: air, path: north.nc}]}",
            "dakar: lat 14.7, lon -17.4 is outside the grid, which runs from 30°N",
        ),
    ],
)
def test_a_mistake_stops_the_run_before_any_work(project, change, message):
    xr.load_dataset("planet.nc").sel(lat=slice(30, 90)).to_netcdf("north.nc")
    dakar = "targets=[{name: dakar, variable: air, lat: 14.7, lon: -17.4}]"
    assert message in snakemake(project, "--configfile", "my.yaml", "--config", dakar, change, succeeds=False)
    assert not Path("results").exists()


def test_the_manuals_rule_graph_is_the_workflows(tmp_path):
    graph = re.search(r"flowchart TD\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.S)[1]
    drawn = set()
    for line in graph.splitlines():
        steps = [re.findall(r"\w+", step) for step in line.split("-->")]
        drawn |= {(a, b) for before, after in pairwise(steps) for a in before for b in after}

    box = "{south: 0, north: 9, west: 0, east: 9}"
    gauges = "{name: c, stations: gauges.csv}"
    (tmp_path / "gauges.csv").touch()
    targets = (
        f"targets=[{{name: a, variable: air, lat: 0, lon: 0}}, {{name: b, variable: air, field: {box}}}, {gauges}]"
    )
    real = set()
    model(1).rename("t").to_netcdf(tmp_path / "gcm.nc")
    for data in ("source: ncep-r1", "source: simulated", "gcms: [{name: m, path: gcm.nc}]", "gcms: [nmme]"):
        # The models of a source need each target's place, which the gauges lack.
        listed = targets.replace(f", {gauges}", "") if "nmme" in data else targets
        keys = [f"data={{{data}}}", "forecast={}", "stability={same_month: true}", listed]
        dot = snakemake(tmp_path, "all", "experiments", "--rulegraph", "--config", *keys, "--dry-run")
        rules = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
        real |= {(rules[a], rules[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot) if rules[b] != "all"}
    assert drawn == real
