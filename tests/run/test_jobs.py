import ast
import errno
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sgl.experiments.dual_balls import dual_ball
from sgl.experiments.screening import active_shares, time_path
from sgl.experiments.simulation import paper_simulation
from sgl.files import matching, replacing
from sgl.run import tracking
from sgl.run.folders import folder_names
from sgl.run.outdated import PlannedJob, outdated_by, set_aside
from sgl.run.storage.labelled import write_csv


def in_a_job(code, threads=1):
    script = f"import dask, numba, numpy\nfrom sgl.run.job import job\nwith job('job.log', {threads}):\n    {code}"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env={})


@pytest.mark.slow
def test_a_job_keeps_to_its_threads():
    pools = "[pool['num_threads'] for pool in threadpoolctl.threadpool_info()]"
    others = "numba.get_num_threads(), dask.config.get('num_workers')"
    code = f"import scipy.linalg, threadpoolctl; print([*{pools}, {others}])"
    assert set(json.loads(in_a_job(code).stdout)) == {1}


@pytest.mark.slow
def test_a_job_that_draws_a_curve_loads_no_library_that_it_does_not_need():
    script = Path(__file__).parents[2] / "workflow/scripts/draw_cv_error.py"
    imports = script.read_text().partition("with job")[0]
    code = f"{imports}import sys, xarray; xarray.DataArray([1], [[0]]); print(*filter(sys.modules.get, sys.modules))"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "matplotlib" in loaded
    assert not loaded & {"dask", "numba", "cartopy"}


@pytest.mark.slow
def test_a_full_disk_gets_one_line():
    run = in_a_job(f"raise OSError({errno.ENOSPC}, 'No space left on device')")
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert "The disk is full" in run.stderr
    assert run.stderr in Path("job.log").read_text()


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other():
    Path("a.txt").write_text("old")
    with pytest.raises(OSError, match="full"), replacing("a.txt") as scratch:
        scratch.write_text("half")
        raise OSError("full")
    assert {file.name: file.read_text() for file in Path().iterdir()} == {"a.txt": "old"}


def test_brackets_are_part_of_a_name_first_and_a_glob_second():
    for name in ("a[old]/1.nc", "a[old]/2.nc", "ao/1.nc", "b/x[old]1.nc", "b/xo1.nc"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()
    assert matching("a[old]/*.nc") == matching("a[old]/[12].nc") == ["a[old]/1.nc", "a[old]/2.nc"]
    assert matching("b/x[old]*.nc") == ["b/x[old]1.nc"]
    assert matching(f"{Path.cwd()}/a[no]/1.nc") == [f"{Path.cwd()}/ao/1.nc"]
    assert matching("c/*.nc") == []


def test_tables_hold_no_formulas():
    write_csv("t.csv", pd.DataFrame({"variable": ["=1+1"], "coefficient": [-0.5]}), simulated=False)
    assert Path("t.csv").read_text().splitlines()[1] == "'=1+1,-0.5"


@pytest.mark.parametrize(
    "statement",
    [
        "from . import leaf",
        "from .leaf import VALUE",
        "from ..inner.leaf import VALUE",
        "import sgl.inner.leaf",
        "def later():\n    from sgl.inner import leaf",
        "TABLE = [import_module('.leaf', __package__)]",
    ],
)
def test_the_code_digest_follows_every_kind_of_import(statement, tmp_path, monkeypatch):
    monkeypatch.setattr(tracking, "PACKAGE", tmp_path / "sgl")
    inner = tmp_path / "sgl/inner"
    inner.mkdir(parents=True)
    (inner / "middle.py").write_text(f"{statement}\nif TYPE_CHECKING:\n    from . import unused")
    (tmp_path / "script.py").write_text("import numpy\nfrom sgl.inner.middle import anything")

    def digest(**contents):
        for name in ("leaf", "unused", "__init__"):
            (inner / f"{name}.py").write_text(contents.get(name, ""))
        return tracking.code_digest(tmp_path / "script.py")

    assert digest(unused="A = 1") == digest() != digest(leaf="A = 1")
    assert digest(__init__="A = 1") != digest()


@pytest.mark.slow
def test_the_code_digest_sees_every_import_that_pythons_parser_does():
    for file in tracking.PACKAGE.rglob("*.py"):
        source = file.read_text("utf-8")
        statements = [node for node in ast.parse(source).body if not ast.unparse(node).startswith("if TYPE_CHECKING")]
        expected = set()
        for node in (inner for statement in statements for inner in ast.walk(statement)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None)
                expected |= {module, *(".".join(filter(None, [module, alias.name])) for alias in node.names)}
        paths = {tracking.PACKAGE.parent.joinpath(*name.split(".")) for name in expected - {None}}
        ours = {path for path in paths if path.with_suffix(".py").exists() or path.is_dir()}
        assert ours <= set(tracking._imported_modules(source, file)), file


@pytest.mark.slow
def test_tasks_side_by_side_come_back_in_order_and_so_do_their_errors():
    code = "print(side_by_side([lambda n=n: n * n for n in range(5)], 2)); side_by_side([int, fail], 2)"
    helpers = (
        "from sgl.run.job import side_by_side; from sgl import InputError\n    def fail(): raise InputError('Mend.')"
    )
    run = in_a_job(f"{helpers}\n    {code}", threads=2)
    assert (run.stdout, run.stderr) == ("[0, 1, 4, 9, 16]\n", "Error: Mend.\n")


def test_no_two_names_share_a_folder_and_all_survive_a_cluster():
    names = ["<b>", "(B)", "<a>(c)", "(a)<c>", "a,b", "a$b", "a-b", "`a` 5%", '"a"', "São Paulo", "N'Djamena", "<i>"]
    folders = folder_names(names, ".")
    assert len({folder.casefold() for folder in folders}) == len(names)
    assert not set("".join(folders)) & set(',$`"%<')
    assert [folders[i] for i in (1, 6, 9, 10, 11)] == ["(B)", "a-b", "São Paulo", "N'Djamena", "(i)"]
    Path("a,b").mkdir()
    assert folder_names(["a,b"], ".") == ["a,b"]


LEADS = ["forecast/coefficients-lead-1.nc", "forecast/coefficients-lead-3.nc"]
ANALYSIS = ["summary.json", "support_map.png", "stability.nc"]


@pytest.mark.parametrize(
    ("rule", "output", "expected"),
    [
        ("prepare_target", "_work/absent", [*ANALYSIS, LEADS[1], "forecast/outlook.csv"]),
        ("select_model", "summary.json", ANALYSIS),
        ("assess_stability", "stability.nc", ["stability.nc"]),
        ("verify_forecasts", "forecast/outlook.csv", [LEADS[1], "forecast/outlook.csv"]),
        ("issue_forecasts", "forecast/coefficients-lead-6.nc", []),
        ("draw_maps", "support_map.png", []),
    ],
)
def test_a_repeated_job_sets_aside_what_was_made_from_it(rule, output, expected):
    folder = Path("run/a")
    (folder / "forecast").mkdir(parents=True)
    names = [*ANALYSIS, *LEADS, "forecast/outlook.csv", "my notes.txt"]
    for name in names:
        (folder / name).write_text(name)
    jobs = [PlannedJob(rule, folder, [folder / output], True), PlannedJob("any", folder, [folder / LEADS[0]], False)]
    set_aside(folder, outdated_by(jobs).get(folder, []))
    assert {file.read_text() for file in Path("run/_outdated").rglob("*.*")} == set(expected)
    assert {file.read_text() for file in folder.rglob("*.*")} == set(names) - set(expected)


def test_results_set_aside_within_one_second_do_not_replace_each_other():
    Path("run/a").mkdir(parents=True)
    for text in "123":
        Path("run/a/cv.nc").write_text(text)
        set_aside(Path("run/a"), [Path("run/a/cv.nc")])
    assert sorted(file.read_text() for file in Path("run/_outdated").rglob("cv.nc")) == list("123")


def test_a_slow_rule_is_marked_as_cut_off():
    task = paper_simulation(p=200)._replace(n_lambdas=5, delta=1)
    assert time_path(task, "none", 1e-6, limit=0)[1:] == (True, 0)
    assert time_path(task, "none", 1e-6, limit=np.inf)[1:] == (False, 4)


def test_more_passes_screen_more():
    shares = active_shares(paper_simulation(p=300)._replace(n_lambdas=6, delta=2), np.array([10, 300]))
    assert (shares[:, 1] <= shares[:, 0]).all()
    assert shares[:, 1].mean() < shares[:, 0].mean()


def test_dual_balls_are_a_cube_and_a_cylinder_at_the_ends():
    np.testing.assert_allclose(np.abs(dual_ball(1.0, 9)).max(axis=0), 1)
    x, y, z = dual_ball(0.0, 9)
    np.testing.assert_allclose(np.maximum(np.hypot(x, y), np.abs(z)), 1)
