"""A run's folders, its input files and its results."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from sgl.config.data import Gcm, Variable
from sgl.config.files import FILE_KEYS
from sgl.config.model import Config
from sgl.config.targets import Target
from sgl.data.boundaries.files import boundary_files
from sgl.data.formats.containers import expand_path
from sgl.data.sources import SIMULATED, Download, download_of, source_of
from sgl.data.sources.models import ModelDownload
from sgl.files import fingerprint
from sgl.run.folders import folder_names
from sgl.run.gcm_inputs import GcmInput, whole_inputs
from sgl.targets.downloads import model_download, target_download

_Entry = TypeVar("_Entry", Variable, Target)


class Paths:
    """`targets` and `variables` are keyed by the names of their folders and files, which the rules use as wildcards."""

    def __init__(self, config: Config) -> None:
        self.config = config
        (run_folder,) = folder_names([config.run], "results")
        self.results = f"results/{run_folder}"
        self.logs = f"logs/{run_folder}"
        self.outlooks = f"outlooks/{run_folder}"
        self.report = f"{self.results}/report.html"
        self.shared = f"{self.results}/_shared"
        self.planet = f"{self.shared}/simulated-planet.nc"

        target_folders = folder_names([target.name for target in config.targets], self.results)
        each_alone = [target_download(target, config.data) for target in config.targets]
        of_targets = [target_download(target, config.data, planned=each_alone) for target in config.targets]
        of_variables = [download_of(variable, config.data) for variable in config.data.variables]
        self.downloads = list(dict.fromkeys(filter(None, [*of_variables, *of_targets])))
        targets = list(map(_with_its_download, config.targets, of_targets))
        self.targets = dict(zip(target_folders, targets, strict=True))
        variables = [self._with_its_file(variable) for variable in config.data.variables]
        variable_stems = folder_names([variable.key for variable in variables], self.shared)
        self.variables = dict(zip(variable_stems, variables, strict=True))

        # A source's models are read for each target's own quantity and surroundings.
        self.gcms: dict[str, GcmInput] = {}
        self.gcms_of: dict[str, list[str]] = {folder: [] for folder in self.targets}
        self.model_downloads: dict[str, ModelDownload] = {}
        entries = config.data.gcms or []
        for stem, entry in zip(
            folder_names([one.name for one in entries], f"{self.shared}/gcms"), entries, strict=True
        ):
            for folder, target in self.targets.items():
                self.gcms_of[folder].append(self._add_gcm(stem, entry, target))

        self.targets = {folder: self._with_its_predictors_keys(folder) for folder in self.targets}

        self.regions = [folder for folder, target in self.targets.items() if target.is_region]

    def figures(self, target: str) -> list[str]:
        """Within the target's folder."""
        if target in self.regions:
            return [f"forecast/{name}.png" for name in ("outlook_map", "skill_map", "reliability", "support_maps")]
        names = ["support_map", "variable_maps", "cv_error"]
        if self.config.stability.same_month:
            names.append("stability_map")
        if self.config.forecast:
            names += [f"forecast/{name}" for name in ("outlook", "skill", "hindcasts", "reliability", "support_maps")]
            if self.config.stability.forecasts and self.variables:
                names.append("forecast/stability_maps")
        return [f"{name}.png" for name in names]

    def all_figures(self) -> dict[Path, list[str]]:
        return {Path(self.results, target): self.figures(target) for target in self.targets}

    def final_outputs(self) -> list[str]:
        return [*self.target_outputs(), self.report]

    def target_outputs(self) -> list[str]:
        outputs = []
        for target in self.targets:
            names = ["forecast/summary.json" if target in self.regions else "summary.json", *self.figures(target)]
            if self.config.forecast:
                names.append("forecast/outlook.csv")
            if target in self.regions and not self.targets[target].is_field:
                names += ["forecast/triggers.csv", "forecast/outlook.geojson"]
            outputs += [f"{self.results}/{target}/{name}" for name in names]
        return outputs

    def forecast_config_of(self, target: str) -> Config:
        """A config that gives this target's forecasts again. They take only the certificate from `fit`."""
        keys = {"targets": [self.targets[target]], "fit": self.config.fit.only("tol", "max_iter")}
        return self.analysis_config_of(target).model_copy(update=keys | {"forecast": self.config.forecast})

    def analysis_config_of(self, target: str) -> Config:
        """The same for its same-month analysis, without the keys that cannot change that."""
        keys = {"data": self.config.data.without_servers, "targets": [self.targets[target].for_fitting]}
        return self.config.only("fit", "targets").model_copy(update=keys)

    def variable_files(self, variable: str) -> list[str]:
        path = str(self.variables[variable].file)
        is_ours = self.variables[variable].source or path == self.planet  # and may not be there yet
        return [path] if is_ours else expand_path(path)

    def all_variable_files(self) -> list[str]:
        return sorted({path for variable in self.variables for path in self.variable_files(variable)})

    def all_gcm_files(self) -> list[str]:
        return sorted({path for gcm in whole_inputs(list(self.gcms.values())) for path in gcm.files})

    def target_files(self, target: str) -> list[str]:
        boundaries = self.targets[target].boundaries
        return self._files_of_values(target) + (boundary_files(boundaries) if boundaries else [])

    def predictor_holding(self, target: str) -> list[str]:
        """The predictor, if any, that a target is part of, even if the target names its file again."""
        wanted = self.targets[target]
        if not wanted.path:
            return [stem for stem, variable in self.variables.items() if variable.key == wanted.variable]
        for stem, variable in self.variables.items():
            if variable.name != wanted.variable or variable.level != wanted.level:
                continue
            is_same_file = _resolved(self.variable_files(stem)) == _resolved(self._files_of_values(target))
            if is_same_file or (wanted.source and wanted.source == variable.source):
                return [stem]
        return []

    def fingerprints(self, paths: Sequence[str]) -> list[str]:
        """Of input files. Snakemake alone would miss one that is replaced by an older file."""
        return [fingerprint(path) for path in paths if path != self.planet and Path(path).exists()]

    def _add_gcm(self, stem: str, entry: Gcm, target: Target) -> str:
        """Returns its key in `gcms`."""
        if not entry.source:
            self.gcms[stem] = GcmInput(entry)
            return stem
        download, window = model_download(entry, target)
        of_variable = f"{stem}-{download.entry.variable}"
        key = f"{of_variable}-{window.label}"
        fetched = key if download.window else of_variable
        self.model_downloads[fetched] = download
        self.gcms[key] = GcmInput(entry, download, f"{self.shared}/issues/{fetched}.json", window)
        return key

    def _files_of_values(self, target: str) -> list[str]:
        if self.targets[target].source:
            return [str(self.targets[target].path)]
        patterns = self.targets[target].file, self.targets[target].positions
        return [path for pattern in patterns if pattern for path in expand_path(pattern)]

    def _with_its_predictors_keys(self, folder: str) -> Target:
        """A target that names a predictor's file is read as that is, unless it says otherwise."""
        target = self.targets[folder]
        predictors = [self.variables[stem] for stem in self.predictor_holding(folder)] if target.path else []
        keys = {key: getattr(one, key) for one in predictors for key in FILE_KEYS if getattr(target, key) is None}
        return target.model_copy(update=keys)

    def _with_its_file(self, variable: Variable) -> Variable:
        if source_of(variable, self.config.data) == SIMULATED:
            return variable.model_copy(update={"path": self.planet})
        return _with_its_download(variable, download_of(variable, self.config.data))


def _with_its_download(entry: _Entry, download: Download | None) -> _Entry:
    return entry.model_copy(update={"source": download.source, "path": download.path}) if download else entry


def _resolved(paths: Sequence[str]) -> list[Path]:
    return [Path(path).resolve() for path in paths]
