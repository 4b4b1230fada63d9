"""The manual and the packaging files say what the code does."""

import doctest
import inspect
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import sgl
from sgl import __version__
from sgl.config import data, model, targets
from sgl.config.files import SERIES_KEYS, FileKeys
from sgl.config.section import Section
from sgl.run.configuration import check_config

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SECTIONS = {
    "Top level": model.Config,
    "data": data.Data,
    "data.variables": data.Variable,
    "data.gcms": data.Gcm,
    "targets": targets.Target,
    "targets.box": targets.Box,
    "targets.position_columns": targets.PositionColumns,
    "targets.predictors": targets.PredictorLimits,
    "fit": model.Fit,
    "forecast": model.Forecast,
    "stability": model.Stability,
    "experiments": model.Experiments,
}


def examples(language):
    found = {page.name: re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S) for page in PAGES}
    return [pytest.param(blocks, id=name) for name, blocks in found.items() if blocks]


@pytest.mark.slow
@pytest.mark.parametrize("blocks", examples("python"))
def test_python_examples_run_and_check_themselves(blocks):
    assert all("assert" in block for block in blocks)
    exec("\n".join(blocks), {})


@pytest.mark.parametrize("blocks", examples("yaml"))
def test_config_examples_are_valid(blocks):
    for block in blocks:
        assert check_config({"targets": [{"name": "a", "series": "a.csv"}]} | yaml.safe_load(block)).targets


def test_every_config_key_is_described_with_its_default():
    parts = (part.split("\n", 1) for part in (ROOT / "docs/config.md").read_text("utf-8").split("\n## ")[1:])
    described = {title: dict(re.findall(r"^\| `(\w+)` \|(.*?)\|", text, re.M)) for title, text in parts}
    assert set(described) == set(SECTIONS)
    assert set(SECTIONS.values()) == {*Section.__subclasses__(), *FileKeys.__subclasses__()} - {FileKeys}
    for title, section in SECTIONS.items():
        prefix = "" if section is model.Config else f"{title}."
        fields = {key: field for key, field in section.model_fields.items() if prefix + key not in SECTIONS}
        if section is data.Variable:  # an index takes these as a target does
            fields = {key: field for key, field in fields.items() if key not in SERIES_KEYS}
        assert set(described[title]) == set(fields), title
        for key, field in fields.items():
            if isinstance(field.default, int | float | str):
                assert section.model_fields[key].default == type(field.default)(
                    yaml.safe_load(described[title][key].strip(" `"))
                ), key


PUBLIC = {name: getattr(sgl, name) for name in sgl.__all__ if name != "plots"}
PUBLIC |= {f"plots.{name}": getattr(sgl.plots, name) for name in sgl.plots.__all__}
PASSED_ON = {"analyse": model.Fit, "predict": model.Forecast, "open_field": data.Variable}


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_has_an_example_that_runs(name):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for found in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        runner.run(found)
    assert runner.failures == 0 < runner.tries


@pytest.mark.parametrize("name", sorted(set(PUBLIC) - {"InputError"}))
def test_each_public_name_describes_its_parameters_and_result(name):
    text = inspect.getdoc(PUBLIC[name])
    parameters = inspect.signature(PUBLIC[name]).parameters.values()
    keys = {parameter.name for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD}
    if name in PASSED_ON:
        keys |= set(PASSED_ON[name].model_fields) - {"source", "series", *SERIES_KEYS}
    described = {key for line in re.findall(r"^([\w, ]+?)(?: : .*)?$", text, re.M) for key in line.split(", ")}
    assert keys <= described
    assert described & {"Returns", "Attributes"}
    assert f"`{name.removeprefix('plots.')}" in (ROOT / "docs/api.md").read_text("utf-8").replace("`sgl.", "`")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.slow
def test_the_site_builds_with_every_page_and_every_public_name(tmp_path):
    """Strictly, so a page that is not in the navigation fails it, as does a link to no heading."""
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path / "site"]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    reference = (tmp_path / "site/reference.html").read_text("utf-8")
    assert [name for name in PUBLIC if f'id="sgl.{name}"' not in reference] == []


def test_environments_and_citation_follow_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    *conda, from_pip = conda
    assert sorted(conda + from_pip["pip"]) == sorted(
        [f"python{project['requires-python']}", "pip", *project["dependencies"]]
    )
    pinned = re.findall(r"^([\w.-]+)==", (ROOT / "envs/constraints.txt").read_text(), re.M)
    needed = project["dependencies"] + project["optional-dependencies"]["dev"]
    assert set(pinned) == {re.split(r"[>\[]", requirement)[0] for requirement in needed}
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == __version__
