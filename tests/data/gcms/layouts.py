"""One made-up model, written as each provider writes theirs. Its starts are in September."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

YEARS = np.arange(1991, 1995)
STARTS = pd.to_datetime([f"{year}-09-01" for year in YEARS])
LAT, LON = [0.0, 5.0], [30.0, 35.0, 40.0]
# On (start, lead, member, lat, lon). Lead 0 is September.
VALUES = np.random.default_rng(0).uniform(1, 9, (len(YEARS), 4, 2, 2, 3)).round(2)
OCT_DEC = VALUES[:, 1:].mean(axis=1, keepdims=True).round(2)
SINCE_1960 = {"units": "months since 1960-01-01", "calendar": "360"}
IRI_STARTS = ("S", 12.0 * (YEARS - 1960) + 8, SINCE_1960)


def dataset(values, **coords):
    return xr.DataArray(values, coords, tuple(coords), attrs={"units": "mm/day"}).to_dataset(name="v")


def iri(values=VALUES, leads=(0.5, 1.5, 2.5, 3.5), **lead_attrs):
    lead = ("L", list(leads), {"units": "months", **lead_attrs})
    return dataset(values, S=IRI_STARTS, L=lead, M=[1.0, 2.0], Y=LAT, X=LON)


def c3s(start="forecast_reference_time", lead="forecastMonth"):
    made = dataset(VALUES, **{start: STARTS, lead: [1, 2, 3, 4]}, number=[0, 1], latitude=LAT, longitude=LON)
    return made.isel(latitude=[1, 0]).transpose("number", ...)


def cfgrib():
    made = c3s("time", "step")
    return made.assign_coords(
        step=("step", [720.0, 1464, 2184, 2928], {"units": "hours", "standard_name": "forecast_period"})
    )


def climpred(leads=(0, 1, 2, 3), **lead_attrs):
    return dataset(VALUES, init=STARTS, lead=("lead", list(leads), lead_attrs), member=["r1", "r2"], lat=LAT, lon=LON)


def pycpt():
    made = dataset(OCT_DEC[:, 0, 0], T=STARTS + pd.Timedelta(days=75.5), Y=LAT, X=LON)
    months = {"S": 0, "Ti": 1, "Tf": 4}
    return made.assign_coords(
        {
            name: ("T", STARTS + pd.DateOffset(months=n) - pd.Timedelta(days=int(name == "Tf")))
            for name, n in months.items()
        }
    )


def cpt():
    lines = ["xmlns:cpt=http://iri.columbia.edu/CPT/v10/", "cpt:nfields=1"]
    for year, values in zip(YEARS, OCT_DEC[:, 0, 0], strict=True):
        lines.append(
            f"cpt:field=v, cpt:L=2.5 months, cpt:S={year}-09-01T00:00, "
            f"cpt:nrow=2, cpt:ncol=3, cpt:row=Y, cpt:col=X, cpt:T={year}-10/12"
        )
        lines += ["\t30\t35\t40", *(f"{LAT[row]}\t" + "\t".join(map(str, values[row])) for row in (1, 0))]
    return "\n".join(lines)


def cpc():
    """A file for each start, padded with a lead of zeros."""
    units = {"units": "months since 1960-01-01 12:00:00"}
    for start, values in zip(IRI_STARTS[1], VALUES[:, :, 0], strict=True):
        padded = np.concatenate([values, 0 * values[:1]])
        made = dataset(padded, target=("target", start + np.arange(5), units), lat=LAT, lon=LON)
        yield made.assign_coords(initial_time=("initial_time", [start], units))


def saved(*contents):
    for old in Path().glob("model-*"):
        old.unlink()
    for number, content in enumerate(contents):
        if isinstance(content, str):
            Path(f"model-{number}").write_text(content)
        else:
            content.to_netcdf(f"model-{number}")
    return "model-*"
