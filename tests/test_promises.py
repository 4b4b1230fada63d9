"""A program that was written against a release finds all the names that it used."""

import inspect
from functools import reduce
from typing import get_args

import pytest
import yaml

import sgl
from sgl.cli import main
from sgl.config.model import Config
from sgl.config.section import Section
from tests.workflow.running import ROOT, snakemake

RELEASES = {file.stem: yaml.safe_load(file.read_text()) for file in sorted(ROOT.glob("tests/releases/*.yaml"))}


def promised(kind):
    return [
        pytest.param(name, promise, id=f"{release} {name}")
        for release, promises in RELEASES.items()
        for name, promise in promises.get(kind, {}).items()
    ]


@pytest.mark.parametrize(("name", "arguments"), promised("api"))
def test_the_api_takes_the_same_arguments(name, arguments):
    positional, keyword = arguments.values()
    signature = inspect.signature(reduce(getattr, name.split("."), sgl))
    bound = signature.bind(*positional, **{key: key for key in keyword})
    assert bound.arguments == {key: key for key in positional + keyword}
    assert list(signature.parameters)[: len(positional)] == positional


@pytest.mark.parametrize(("path", "keys"), promised("config"))
def test_every_config_key_is_still_known(path, keys):
    section = Config
    for key in filter(None, path.split(".")):
        annotation = section.model_fields[key].annotation
        (section,) = (
            kind for kind in (annotation, *get_args(annotation)) if isinstance(kind, type) and issubclass(kind, Section)
        )
    assert set(keys) <= set(section.model_fields)


@pytest.mark.parametrize(("command", "flags"), promised("commands"))
def test_every_command_takes_the_same_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(capsys.readouterr().out.split())


@pytest.mark.slow
def test_every_rule_is_still_there(tmp_path):
    listed = {line.split()[0] for line in snakemake(tmp_path, "--list-rules").splitlines() if line.strip()}
    assert {rule for promises in RELEASES.values() for rule in promises["rules"]} <= listed


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "result"), promised("predict"))
def test_a_forecast_has_the_same_variables_on_the_same_dimensions(kind, result):
    planet = sgl.simulated_planet(start=1996, resolution=60)[["air"]]
    air = planet["air"]
    target = {
        "series": air[:, 1, 1],
        "field": air[:, :2, :2],
        "stations": air[:, 1, :2].to_pandas(),
        "one station": air[:, 1, :1].to_pandas(),
    }[kind]
    asked = {"quantiles": [0.05], "thresholds": [20], "base_period": "1996-2010"}
    found = sgl.predict(planet, target, leads=[1], refit_years=10, **asked)
    assert found["model"].values.tolist() == result["models"]
    assert set(result["attributes"]) <= set(found.attrs)
    for dims, names in result["variables"].items():
        assert {name: " ".join(found[name].dims) for name in names} == dict.fromkeys(names, dims)
