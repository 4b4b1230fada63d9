from pathlib import Path

import pytest

from sgl.config.loading import load_config
from sgl.errors import InputError

ROOT = Path(__file__).parents[1]
TARGET = "targets: [{name: São Paulo, variable: air, lat: 23.5S, lon: 46.6 W}]\n"


def load(text, encoding="utf-8", **overrides):
    Path("c.yaml").write_text(text, encoding)
    return load_config(["c.yaml"], overrides)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_are_valid(path):
    assert load_config([path]).targets


def test_the_default_is_the_papers_analysis():
    config = load_config([ROOT / "config/config.yaml"])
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
        ("run: a", "targets: this key is required"),
    ],
)
def test_a_mistake_gets_one_line(text, message):
    with pytest.raises(InputError, match=message) as raised:
        load(text)
    assert "\n" not in str(raised.value)
