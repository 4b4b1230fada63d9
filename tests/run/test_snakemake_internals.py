"""A Snakemake that has changed what it does not document."""

import logging
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from sgl.run import snakemake_internals as internals
from sgl.run.configuration import resolve
from tests.workflow.running import ROOT

CHANGED = SimpleNamespace(global_resources={"sgl_connections": 3})  # a dict, as it once was


@pytest.mark.parametrize(
    ("use", "arguments", "fallback"),
    [
        (internals.folder_of_this_file, [Path("rules")], Path("rules")),
        (internals.has_prefix, [], False),
        (internals.config_files, [], []),
        (internals.limit_resource, ["sgl_connections", 2], False),
        (internals.filter_messages, [logging.Filter()], None),
        (internals.planned_jobs, [{}], []),
        (internals.forget_planned_params, [], None),
        (internals.lift_idle_rate_limit, [], None),
        (internals.fork_jobs, [Path("scripts")], None),
    ],
)
def test_each_use_warns_and_falls_back(use, arguments, fallback):
    with pytest.warns(UserWarning, match="differs from the tested ones"):
        assert use(CHANGED, *arguments) == fallback


@pytest.mark.parametrize(
    ("keys", "name"), [({}, "dakar"), ({"targets": [{"name": "mine", "variable": "air", "lat": 0, "lon": 0}]}, "mine")]
)
def test_the_config_is_still_found(keys, name):
    with pytest.warns(UserWarning, match="as Snakemake has merged it"):
        config, _ = resolve(internals.given_config(CHANGED, {"run": "other"} | keys, ROOT))
    assert (config.run, config.targets[0].name) == ("other", name)


def test_the_rules_use_only_what_snakemake_documents():
    rules = "".join(file.read_text("utf-8") for file in ROOT.glob("workflow/**/*.smk"))
    assert set(re.findall(r"(?<![/\w])workflow\.(\w+)", rules)) == {"basedir"}
