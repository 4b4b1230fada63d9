"""All that a reader can explore of one target, as plain values."""

import base64
import gzip
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sgl.forecast.probability.terciles import ABOVE, BELOW
from sgl.forecast.tables import has_forecast, outlook_table, sites_of
from sgl.forecast.verification.triggers import LEVELS
from sgl.forecast.verification.verdict import DRY, NO_CLIMATOLOGY
from sgl.months import first_to_come
from sgl.plots.positions import SitePositions
from sgl.plots.shading import OTHER_SHADES, RAIN_SHADES, STEPS, SiteOutlooks
from sgl.quantities import Quantity, decimals_for
from sgl.report.explorer.svg_map import svg_map
from sgl.report.explorer.triggers import USUAL_LEVEL, event_in_words, triggers_at
from sgl.report.findings import Row, rows_of
from sgl.report.series import SeriesOutlook
from sgl.targets.cells import LEAST_COVER
from sgl.targets.metadata import Metadata
from sgl.targets.polygons import share_in_words

MOST_ROWS = 60  # of a table on the page. The files have all
NOT_PROVEN = "Skill is not proven here at this time of year."
CLOSED = "It has had no value for a year, so no skill is claimed."


class Explorer(NamedTuple):
    """`content` is for the script. The page shows its first choices without that, and `outlooks` by lead and site."""

    content: dict[str, Any]
    outlooks: list[list[SeriesOutlook]]

    @classmethod
    def of(cls, results: xr.Dataset) -> "Explorer":
        metadata = Metadata.of(results)
        sites = None if sites_of(results).is_series else SitePositions(results)
        shown = np.flatnonzero(has_forecast(results).to_numpy())
        noun = sites.noun if sites else None
        tables = [rows_of(table) for _, table in outlook_table(results).groupby("lead", sort=False)]
        names = (
            [_name(sites.names[site], row) for site, row in zip(shown, tables[0], strict=True)]
            if sites
            else [metadata.title]
        )
        outlooks = [[_outlook(row, metadata, sites) for row in rows] for rows in tables]
        periods = [at_lead[0] for at_lead in outlooks]

        leads = []
        for position, (rows, at_sites) in enumerate(zip(tables, outlooks, strict=True)):
            at_lead = results.isel(lead=position)
            quantity = _quantity(at_lead, metadata)
            is_told = np.array([one.told and one.is_given for one in at_sites])
            lead = {
                "label": periods[position].label(among=periods),
                "sides": periods[position].tercile_words,
                "sites": list(map(_in_words, at_sites, rows)),
                **_distributions(at_lead, shown, is_told, quantity),
                **(_colours(at_lead, sites, shown) if sites else {}),
            }
            if "trigger_chance" in results:
                events = [event_in_words(event, quantity, results.attrs) for event in results["event"].values]
                lead["triggers"] = {"events": events} | triggers_at(at_lead, names, events, is_told, noun)
            leads.append(lead)

        first = first_to_come([one.valid for one in periods], [one.valid_end for one in periods])
        content = {
            "noun": noun,
            "names": names,
            "units": quantity.units,
            "shades": RAIN_SHADES if results.attrs["rain"] else OTHER_SHADES,
            "steps": STEPS,
            "percents": results["percent"].values.tolist(),
            "levels": np.round(100 * LEVELS).astype(int).tolist(),
            "mostRows": MOST_ROWS,
            "map": sites and svg_map(sites, shown),
            "leads": leads,
            "first": {"lead": first, "level": USUAL_LEVEL, **_most_telling(outlooks[first])},
        }
        return cls(content, outlooks)

    @property
    def packed(self) -> str:
        """Gzipped JSON in Base64. It is a tenth of the size, and no name can be taken for markup in it."""
        text = json.dumps(self.content, separators=(",", ":"), allow_nan=False)
        return base64.encodebytes(gzip.compress(text.encode(), compresslevel=4, mtime=0)).decode()

    @property
    def highest_first(self) -> list[int]:
        """The sites for the first table of triggers."""
        first = self.content["first"]
        now = self.content["leads"][first["lead"]]["triggers"]["now"]
        return sorted(range(len(now)), key=lambda site: -(now[site][first["event"]] or 0))[:MOST_ROWS]


def _name(name: str, row: Row) -> str:
    """No table may show a zone that lacks data as if it were whole."""
    return f"{name} (data in {share_in_words(row['data_share'])})" if row.get("data_share", 1) < LEAST_COVER else name


def _outlook(row: Row, metadata: Metadata, sites: SitePositions | None) -> SeriesOutlook:
    """A region's site is told as a series is. It was judged by the outlook's time of year."""
    if not sites:
        return SeriesOutlook.of(row, units=metadata.units)
    verdict = DRY if row["dry"] else NOT_PROVEN if "forecast" in row else NO_CLIMATOLOGY
    around = f"at any of these {sites.noun}s"
    return SeriesOutlook.of(row, units=metadata.units, verdict=verdict, season_n=row["n"], around=around)


def _quantity(at_lead: xr.Dataset, metadata: Metadata) -> Quantity:
    highest_normal = np.fmax.reduce(at_lead["outlook_normal"].to_numpy(), axis=None)
    return Quantity.of(metadata.units, float(at_lead["outlook_to_mm"]), float(highest_normal))


def _in_words(outlook: SeriesOutlook, row: Row) -> dict[str, Any]:
    trust = [CLOSED if row.get("closed") else outlook.trust]
    if "msess" in row and "correlation" in row:
        scores = f"MSESS is {row['msess']:z.2f} and the correlation {row['correlation']:z.2f}"
        trust.append(f"Over all of its own {row['n']:,} hindcasts, {scores}.")
    return {
        "headline": " ".join(filter(None, [outlook.headline, _basis(row)])),
        "trust": " ".join(filter(None, trust)),
        "odds": [round(100 * chance) for chance in outlook.probabilities if outlook.told],
    }


def _basis(row: Mapping[str, Any]) -> str | None:
    if n_gauges := row.get("n_gauges"):
        return f"This rests on {n_gauges:,} station{'s' * (n_gauges > 1)}."
    return None


def _distributions(at_lead: xr.Dataset, shown: np.ndarray, is_told: np.ndarray, quantity: Quantity) -> dict[str, Any]:
    """Each site's percentiles in the units that people say, for the outlook and for a normal year."""
    outlook, normal = (
        quantity.scale * at_lead[name].transpose(..., "percent").to_numpy().astype(float) + quantity.offset
        for name in ("outlook_percentile", "outlook_normal_percentile")
    )
    pairs = np.stack([outlook, normal], axis=-2).reshape(-1, 2, at_lead.sizes["percent"])[shown]
    is_given = is_told & np.isfinite(pairs).all(axis=(1, 2))
    decimals = np.array([decimals_for(width) + 2 for width in np.ptp(pairs[:, 0], axis=1).tolist()])
    for count in np.unique(decimals):
        pairs[decimals == count] = pairs[decimals == count].round(count)
    return {"curves": [pair if given else None for pair, given in zip(pairs.tolist(), is_given, strict=True)]}


def _colours(at_lead: xr.Dataset, sites: SitePositions, shown: np.ndarray) -> dict[str, Any]:
    outlooks = SiteOutlooks.of(at_lead, sites)
    colours = outlooks.colours(RAIN_SHADES if at_lead.attrs["rain"] else OTHER_SHADES)
    for mask, chosen in outlooks.masks.items():
        colours = np.where(chosen, mask.colour, colours)
    return {
        "colours": colours[shown].tolist(),
        "proven": outlooks.proven[shown].astype(int).tolist(),
        "masks": [[mask.colour, mask.label] for mask, chosen in outlooks.masks.items() if chosen[shown].any()],
    }


def _most_telling(outlooks: list[SeriesOutlook]) -> dict[str, int]:
    """The site and the event to begin with: the side to which the region leans, where it leans most."""
    chances = np.array([one.probabilities if one.told and one.probabilities else [0, 0, 0] for one in outlooks])
    outer = chances[:, [BELOW, ABOVE]]  # as the first two events are
    event = int(outer.sum(axis=0).argmax())
    return {"event": event, "site": int(outer[:, event].argmax())}
