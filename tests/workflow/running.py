import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COUNTRY_SECTION = "## A country"


def tutorial_commands(section=None):
    """Those from that heading on, or else those before the country. Each is a list of words."""
    before, _, after = (ROOT / "docs/tutorial.md").read_text("utf-8").partition(section or COUNTRY_SECTION)
    blocks = re.findall(r"```sh\n(.*?)```", after if section else before, re.S)
    return [shlex.split(command) for block in blocks for command in re.split(r"\n|&&", block.strip())]


def command(folder, *arguments, root=ROOT, python=sys.executable, cores=("--cores", 8)):
    return list(map(str, [python, "-m", "snakemake", *cores, "-s", root / "Snakefile", "-d", folder, *arguments]))


def snakemake(folder, *arguments, succeeds=True, env=None, **where):
    """All that the run printed."""
    run = subprocess.run(
        command(folder, *arguments, **where),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | (env or {}),
    )
    assert (run.returncode == 0) == succeeds, run.stdout
    assert "Traceback" not in run.stdout, run.stdout
    return run.stdout


def sgl(folder, arguments, succeeds=True):
    run = subprocess.run(
        [Path(sys.executable).with_name("sgl"), *arguments], cwd=folder, capture_output=True, text=True
    )
    assert (run.returncode == 0) == succeeds, run.stdout + run.stderr
    return run.stdout + run.stderr


def jobs(output):
    """How many jobs of each rule a run planned."""
    table = output.partition("Job stats:")[2].partition("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE) if rule != "all"}


def summary(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def report_page(folder, *arguments, **where):
    """The HTML of the first page of `snakemake --report`."""
    report = Path("report.html").resolve()
    snakemake(folder, *arguments, "--report", report, cores=(), **where)
    return json.loads(re.search(r"var workflow_desc = (.*);", report.read_text("utf-8"))[1])
