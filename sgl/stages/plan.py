"""What the workflow's rules need to know about a run: its files, its settings and its size."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sgl.config.loading import load_config
from sgl.config.model import Config, Target, Variable
from sgl.data.containers import expand_path
from sgl.data.download import FOLDER, receipt
from sgl.errors import InputError
from sgl.files import fingerprint, matching
from sgl.stages.limits import design_gb, designs_in_memory
from sgl.stages.preflight import preflight

DEFAULT_CONFIG = "config/config.yaml"


class Plan:
    def __init__(self, configfiles: Sequence[str | Path], overrides: Mapping[str, Any], project: Path) -> None:
        """`project` is the Snakefile's folder. Relative paths are sought from here, by the config, and there."""
        overrides = dict(overrides)
        if "file" in overrides:  # Snakemake's own --configfile cannot read UTF-16
            configfiles = [_locate(str(overrides.pop("file")), [project])]
        configfiles = configfiles or [_locate(DEFAULT_CONFIG, [project])]
        self.config = _with_paths_located(load_config(configfiles, overrides), [Path(configfiles[-1]).parent, project])
        self.results = f"results/{_folder(self.config.run)}"
        self.shared = f"{self.results}/_shared"
        self.logs = f"logs/{_folder(self.config.run)}"
        self.planet = f"{self.shared}/simulated-planet.nc"
        self.targets = {_folder(target.name): target for target in self.config.targets}
        self.variables = {_folder(variable.key): self._with_source(variable) for variable in self.config.data.variables}
        source, variables = self.config.data.source, self.variables.values()
        self.to_download = [v.name for v in variables if source == "ncep-r1" and not Path(str(v.path)).exists()]
        on_disk = [v for v in variables if source != "simulated" and v.name not in self.to_download]
        self.copies = designs_in_memory(self.config)
        self.history = self.config.forecast.history if self.config.forecast else 1
        self.design_mb = 1e3 * design_gb(preflight(self.config, on_disk), len(variables))

    def data(self) -> dict[str, Any]:
        """The data section as files on disk, without the keys that cannot change a result."""
        kept = self.config.data.model_dump(include={"start", "end", "resolution"}, exclude_none=True)
        return kept | {"source": "files", "variables": [variable.plain() for variable in self.variables.values()]}

    def provenance(self, name: str) -> dict[str, Any]:
        """A config that gives this target's analysis again."""
        data = self.config.data.model_dump(mode="json", exclude={"mirrors", "timeout"}, exclude_none=True)
        return {"data": data, "targets": [self.targets[name].plain()], "fit": self.config.fit.plain()}

    def forecast_settings(self) -> dict[str, Any]:
        """Without the leads, so that adding one leaves the others' work alone."""
        forecast = self.config.forecast.model_dump(exclude={"leads"}) if self.config.forecast else {}
        return {"forecast": forecast, "fit": self.config.fit.model_dump(include={"tol", "max_iter"})}

    def figures(self) -> list[str]:
        """Within each target's folder."""
        names = ["support_map", "variable_maps", "cv_error"] + ["stability_map"] * self.config.stability.same_month
        if self.config.forecast:
            names += ["forecast/skill", "forecast/hindcasts", "forecast/reliability", "forecast/support_maps"]
            names += ["forecast/stability_maps"] * self.config.stability.forecasts
        return [f"{name}.png" for name in names]

    def files(self, key: str) -> list[str]:
        path = str(self.variables[key].path)
        return expand_path(path) if self.config.data.source == "files" else [path]

    def all_files(self) -> list[str]:
        return sorted({path for key in self.variables for path in self.files(key)})

    def target_files(self, name: str) -> list[str]:
        path = self.targets[name].series or self.targets[name].path
        return expand_path(path) if path else []

    def predictor_holding(self, name: str) -> list[str]:
        """The predictor variable, if any, that a target is part of, even if the target names its file again."""
        target = self.targets[name]
        if not target.path:
            return [_folder(target.variable)] if target.variable else []
        own = target.variable, target.level, [Path(path).resolve() for path in self.target_files(name)]
        for key, variable in self.variables.items():
            if own == (variable.name, variable.level, [Path(path).resolve() for path in self.files(key)]):
                return [key]
        return []

    def fingerprints(self, paths: Sequence[str]) -> list[str]:
        """Of the user's files. Snakemake alone would miss one that is replaced by an older file."""
        return [
            fingerprint(path) for path in paths if path != self.planet and Path(path).exists() and not receipt(path)
        ]

    def _with_source(self, variable: Variable) -> Variable:
        paths = {"ncep-r1": f"{FOLDER}/{variable.name}.mon.mean.nc", "simulated": self.planet, "files": variable.path}
        return variable.model_copy(update={"path": paths[self.config.data.source]})


def _folder(name: str) -> str:
    """Snakemake would read <word> in a path as one of its own variables."""
    return re.sub(r"<([a-z][a-z0-9_]*)>", r"(\1)", name)


def _with_paths_located(config: Config, folders: Sequence[Path]) -> Config:
    def located(section: Variable | Target, key: str) -> Any:
        path = getattr(section, key)
        return section.model_copy(update={key: _locate(path, folders)}) if path else section

    data = config.data.model_copy(update={"variables": [located(v, "path") for v in config.data.variables]})
    targets = [located(located(target, "path"), "series") for target in config.targets]
    return config.model_copy(update={"data": data, "targets": targets})


def _locate(pattern: str, folders: Sequence[Path]) -> str:
    for folder in (Path(), *folders):
        if matching(candidate := str(folder / Path(pattern).expanduser())):
            return candidate
    raise InputError(f"No file matches {pattern}, from {Path.cwd()} or from {folders[0]}. Check the path.")
