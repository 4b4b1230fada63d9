"""NCEP/NCAR Reanalysis 1: monthly means at the surface."""

from sgl.data.sources.archive import Archive

NCEP_R1 = Archive(
    title="NCEP/NCAR Reanalysis 1",
    credit="NCEP/NCAR Reanalysis 1 (Kalnay et al., 1996) is provided by NOAA PSL, Boulder, Colorado.",
    mirrors=(
        "https://downloads.psl.noaa.gov/Datasets/ncep.reanalysis/Monthlies/surface/",
        "https://downloads.psl.noaa.gov/Datasets/ncep.reanalysis.derived/surface/",
        "https://psl.noaa.gov/thredds/fileServer/Datasets/ncep.reanalysis.derived/surface/",
    ),
    # Some folders name the level as well.
    files={
        "air": ("air.mon.mean.nc", "air.sig995.mon.mean.nc"),
        "pres": ("pres.mon.mean.nc", "pres.sfc.mon.mean.nc"),
        "pr_wtr": ("pr_wtr.mon.mean.nc", "pr_wtr.eatm.mon.mean.nc"),
        "rhum": ("rhum.mon.mean.nc", "rhum.sig995.mon.mean.nc"),
        "slp": ("slp.mon.mean.nc",),
        "uwnd": ("uwnd.mon.mean.nc", "uwnd.sig995.mon.mean.nc"),
        "vwnd": ("vwnd.mon.mean.nc", "vwnd.sig995.mon.mean.nc"),
    },
    first_month="1948-01",
    last_month="2026-02",
    resolution=2.5,
)
