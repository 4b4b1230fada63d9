"""`sgl.describe`."""

from dataclasses import replace

import xarray as xr

from sgl.analysis.summary import summarise as summarise_analysis
from sgl.errors import InputError
from sgl.forecast import tables
from sgl.report.findings import SIMULATED, Findings, rows_of
from sgl.report.same_month import SameMonth
from sgl.report.terminal import outlook_words, paragraphs
from sgl.targets.metadata import Metadata


class Text(str):
    """A string that a notebook shows as it would be printed."""

    __repr__ = str.__str__


def describe(results: xr.Dataset) -> str:
    """Say what a result means, in the words of the report.

    Parameters
    ----------
    results : xarray.Dataset
        What `sgl.predict` or `sgl.analyse` returns. One lead may have been selected.

    Returns
    -------
    str
        For a forecast: the headline, how far to trust it, and each lead's outlook in full. For an analysis: how much
        of the target the same month explains, and from where.

    Raises
    ------
    InputError
        If it is given anything else.

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air"]]
    >>> results = sgl.predict(planet, {"name": "Dakar", "variable": "air", "lat": 15, "lon": -17}, leads=[1])
    >>> sgl.describe(results)
    This outlook's period has already passed (Nov 2015)...
    SIMULATED DATA...
    Dakar: ...How far to trust it: ...
    """
    is_ours = isinstance(results, xr.Dataset) and "target" in results.attrs
    if is_ours and "strongest" in results.attrs and "coefficient" in results:
        found = SameMonth.of(summarise_analysis(results))
        words = paragraphs([SIMULATED if results.attrs["simulated"] else None, found.in_words, *found.warnings])
    elif is_ours and _is_whole_forecast(results):
        whole = tables.as_whole(results)
        findings = replace(
            _findings(whole),
            analogue_rows=rows_of(tables.analogue_table(whole)),
            gcm_rows=rows_of(tables.gcm_table(whole)),
        )
        words = outlook_words(findings, in_full=True)
    else:
        raise InputError("describe: this is not a whole result. Pass it what sgl.predict or sgl.analyse returns.")
    return Text(words.strip())


def _is_whole_forecast(results: xr.Dataset) -> bool:
    if "skilful" not in results or not {"model", "month"} <= set(results.dims):
        return False
    return tables.sites_of(results).is_series == ("contribution" in results)  # and so not one site of a region


def _findings(results: xr.Dataset) -> Findings:
    if not tables.sites_of(results).is_series:
        return Findings.of_region(tables.summarise(results))
    outlook = tables.outlook_table(results)
    base_period = list(results.attrs.get("base_period", ()))
    return Findings.of_series(Metadata.of(results), outlook, tables.contribution_table(results), base_period)
