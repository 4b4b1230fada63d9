from pathlib import Path

import numpy as np
import pytest
import yaml

import sgl
from sgl.config.data import Data
from sgl.config.loading import merge, read_yaml
from sgl.data.sources import ARCHIVES, Download, mirrors_of
from sgl.data.sources.archive import Archive
from sgl.data.survey import Coverage, shared_domain
from sgl.errors import InputError
from sgl.run.configuration import Given, check_config, refuse_late_configfiles, resolve
from sgl.run.plan import Plan

ROOT = Path(__file__).parents[2]
TARGET = "targets: [{name: São Paulo, variable: air, lat: 23.5S, lon: 46.6 W}]\n"


def load(text, encoding="utf-8", **overrides):
    Path("c.yaml").write_text(text, encoding)
    return load_config("c.yaml", overrides)


def load_config(path, overrides=None):
    """As `snakemake --config file=...` does."""
    keys = {"file": str(path), **(overrides or {})}
    return resolve(Given(ROOT, config=keys, command_line_keys=keys))[0]


def with_directive(text, edit=lambda config: config, **command_line):
    """As a Snakefile with `configfile:` does. Snakemake has let YAML guess at the types."""
    Path("my.yaml").write_text(text, "utf-8")
    config = edit(merge(yaml.safe_load(text), command_line))
    return resolve(Given(ROOT, config, directive_files=[Path("my.yaml")], command_line_keys=command_line))


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_are_valid(path):
    assert check_config(read_yaml(path)).targets


def test_the_default_is_the_papers_analysis():
    config = resolve(Given(ROOT))[0]
    assert (config.data.start, config.data.end, len(config.data.variables)) == ("1948-01", "2015-10", 7)
    assert (config.targets[0].lat, config.targets[0].lon) == (14.7, -17.4)
    assert config.fit == load(TARGET).fit
    assert (len(config.fit.taus), config.fit.n_lambdas, config.fit.tol) == (11, 100, 1e-8)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_hemispheres(encoding):
    (target,) = load(TARGET, encoding).targets
    assert (target.name, target.lat, target.lon) == ("São Paulo", -23.5, -46.6)


@pytest.mark.parametrize(("written", "end"), [("1948-01", "1948-01"), ("1948-01-01", "1948-01"), ("1948", "1948-12")])
def test_months(written, end):
    data = load(TARGET + f"data: {{start: {written}, end: {written}}}").data
    assert (data.start, data.end) == ("1948-01", end)


def test_yaml_does_not_guess_types():
    config = load("targets: [{name: NO, variable: air, lat: 060, lon: 010}]\nfit: {tol: 1e-8}")
    assert (config.targets[0].name, config.targets[0].lat, config.targets[0].lon, config.fit.tol) == (
        "NO",
        60,
        10,
        1e-8,
    )


def test_overrides_arrive_as_strings():
    overrides = {
        "fit": {"taus": ["1", "0.5"], "tol": "1e-6"},
        "data": {"end": "null"},
        "stability": {"forecasts": "false"},
    }
    config = load(TARGET + "fit: {delta: 2}\ndata: {end: 2000}", run=2024, **overrides)
    assert (config.run, config.fit.taus, config.fit.tol, config.fit.delta) == ("2024", [0.5, 1], 1e-6, 2)
    assert (config.data.end, config.stability.forecasts) == (None, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TARGET + "fit: {n_lambda: 5}", "fit: unknown key 'n_lambda'. Did you mean 'n_lambdas'"),
        (TARGET.replace("targets", "target"), "Did you mean 'targets'"),
        (TARGET.replace("23.5S", "147"), r"targets\[0\].lat: 147 is not a latitude. Use -90 to 90"),
        (TARGET.replace("23.5S", "-23.5S"), r"targets\[0\].lat: .* not understood"),
        (TARGET.replace("23.5S", "46.6W"), r"targets\[0\].lat"),
        (TARGET.replace("São Paulo", "../../x"), "cannot name a folder"),
        (TARGET + "run: ..", "run: .* cannot name a folder"),
        (TARGET.replace("air", "tas"), r"targets\[0\].variable: 'tas' is not in data.variables"),
        (TARGET.replace("}", ", column: 2}"), "column has no effect without series"),
        (TARGET + TARGET, "line 2: 'targets' stands twice"),
        (TARGET.replace("}]", "}, {name: SÃO PAULO, series: a.csv}]"), "stands twice"),
        (TARGET + "fit: {taus: [2]}", r"fit.taus\[0\]: it should be less than or equal to 1"),
        (TARGET + "data: {start: 1948-13}", "data.start: .* not a month"),
        (TARGET + "data: {source: files}", "list variables"),
        (TARGET + "data: {variables: [{name: air, path: a.nc}]}", "Set source: files"),
        (TARGET + "data:\n\tend: 2000", "line 3"),
        (TARGET + "data: {source: ncep}", "'ncep' is not known. Choose one of ncep-r1"),
        (TARGET + "data: {variables: []}", "variables is empty"),
        *((TARGET + f"{key}: {{}}", "Did you mean") for key in ("fti", "Data", "forcasts", "stabilty", "rum")),
        ("run: a", "targets: this key is required"),
    ],
)
def test_a_mistake_gets_one_line(text, message):
    with pytest.raises(InputError, match=message) as raised:
        load(text)
    assert "\n" not in str(raised.value)


NORWAY = "targets: [{name: NO, variable: air, lat: 060, lon: 010}]\n"


def test_a_configfile_directive_replaces_the_default_and_is_read_as_written():
    config, notes = with_directive(NORWAY + "fit: {delta: 2}", fit={"n_lambdas": "7"})
    assert (config.run, config.fit.delta, config.fit.n_lambdas, notes) == ("default", 2, 7, [])
    assert [(target.name, target.lat) for target in config.targets] == [("NO", 60)]


def test_a_snakefile_may_edit_the_config_or_pass_on_one_block():
    def add_target(config):
        return config | {"targets": [*config["targets"], {"name": "b", "variable": "air", "lat": 1, "lon": 2}]}

    assert [target.lat for target in with_directive(NORWAY, add_target)[0].targets] == [60, 1]
    config, _ = with_directive(f"mine: 1\nother:\n  {TARGET}climate:\n  {NORWAY}", lambda config: config["climate"])
    assert (config.targets[0].name, config.targets[0].lat) == ("NO", 60)


def test_a_module_with_no_config_follows_the_snakefiles():
    config, _ = with_directive(NORWAY + "fit: {delta: 2}", lambda config: {}, fit={"n_lambdas": "7"})
    assert (config.run, config.targets[0].lat, config.fit.delta, config.fit.n_lambdas) == ("default", 60, 2, 7)


def test_the_default_config_stays_beneath_command_line_keys_and_the_users_own_file():
    assert with_directive("samples: [a]")[0].run == "paper"
    keys = {"targets": [{"name": "b", "variable": "air", "lat": "1", "lon": "2"}]}
    assert resolve(Given(ROOT, config=keys, command_line_keys=keys))[0].run == "paper"
    assert resolve(Given(ROOT, config=keys))[0].run == "default"


def test_own_keys_pass_and_a_misplaced_one_of_ours_is_pointed_out():
    _, notes = with_directive(TARGET + "samples: [a]\ndataset: x\nmy_targets: 1\ndate: 2020\nthreads: 4\nleads: [1]")
    assert len(notes) == 6
    assert [note for note in notes if "move it" in note] == [notes[-1]]
    assert notes[-1].endswith("under forecast:")


def test_two_configs_at_once_and_one_that_comes_too_late_are_refused():
    Path("a.yaml").write_text(TARGET, "utf-8")
    with pytest.raises(InputError, match="Both --configfile and --config file="):
        resolve(Given(ROOT, command_line_files=[Path("a.yaml")], command_line_keys={"file": "a.yaml"}))
    with pytest.raises(InputError, match="Move it above"):
        refuse_late_configfiles([Path("a.yaml")])


def test_a_new_source_is_one_entry(monkeypatch):
    made_up = Archive("Made up", "By us.", ["http://127.0.0.1:1/"], {"sst": ["sea.nc"]}, "1900-01", "1999-12", 10)
    monkeypatch.setitem(ARCHIVES, "made-up", made_up)
    plan = Plan(load(TARGET.replace("air", "sst") + "data: {source: made-up}"))
    assert (plan.to_download, plan.all_variable_files()) == (
        [Download("made-up", "sst")],
        ["resources/made-up/sst.mon.mean.nc"],
    )
    assert (mirrors_of("made-up", plan.config.data), plan.design_mb) == (
        made_up.mirrors,
        pytest.approx(8e-6 * 1200 * 19 * 36),
    )


SIMULATED = {"source": "simulated", "resolution": 15}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"source": "simulated", "resolution": 0.1}, r"need .* GB.*Set data.resolution: "),
        (SIMULATED | {"start": 2014}, "only 22 months.*data.start"),
        (SIMULATED | {"start": 2008}, "need 12 years"),
        ({"source": "files", "variables": [{"name": "air", "path": "no.nc"}]}, "No file matches no.nc"),
    ],
)
def test_the_plan_refuses_what_cannot_work(data, message):
    with pytest.raises(InputError, match=message):
        Plan(load(TARGET + "forecast: {}", data=data))


def test_forecasts_need_room_for_each_month_of_history():
    design_gb = 8e-9 * 814 * 13 * 24 * 7
    Plan(load(TARGET, data=SIMULATED, forecast={"history": 3}, memory_gb=7.1 * design_gb))
    with pytest.raises(InputError, match="Set data.resolution: 20"):
        Plan(load(TARGET, data=SIMULATED, forecast={"history": 3}, memory_gb=6.9 * design_gb))


def test_a_target_in_a_predictors_file_is_read_with_that_predictors_keys():
    planet = sgl.simulated_planet(start=2001, end=2004, resolution=60)
    planet["air"].where(planet.lat < 50, -999).to_netcdf("a.nc")
    data = {"source": "files", "variables": [{"name": "air", "path": "a.nc", "missing": -999}]}
    plan = Plan(load("targets: [{name: t, variable: air, path: ./a.nc, lat: 0, lon: 0}]", data=data))
    assert (plan.predictor_holding("t"), plan.targets["t"].missing) == (["air"], [-999])


@pytest.mark.parametrize("example", sorted(ROOT.glob("config/examples/*.yaml")), ids=lambda path: path.stem)
def test_an_example_needs_nothing_but_its_downloads(example):
    config, _ = resolve(Given(ROOT, command_line_files=[example]))
    plan = Plan(config.model_copy(update={"memory_gb": 8}))
    files = {*plan.all_variable_files(), *(file for target in plan.targets for file in plan.target_files(target))}
    assert files == {download.path for download in plan.to_download}


@pytest.mark.parametrize(("earliest", "first"), [(1900, "1979-01"), (1990, "1990-01")])
def test_earliest_is_a_limit_that_the_data_need_not_reach(earliest, first):
    coverage = Coverage("a", np.arange(12 * 1979, 12 * 2000), None)
    assert shared_domain({"a": coverage}, Data(earliest=earliest)).plain()["start"] == first
