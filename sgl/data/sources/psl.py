"""Observed sea temperature, rain and land temperature, which NOAA PSL updates every month."""

from sgl.data.sources.archive import psl_archive

ERSST = psl_archive("NOAA ERSST v6", "Huang et al., 2025", "noaa.ersst.v6/sst.mnmean.nc", "sst", "1850-01", 2)
ERSST_V5 = psl_archive("NOAA ERSST v5", "Huang et al., 2017", "noaa.ersst.v5/sst.mnmean.nc", "sst", "1854-01", 2)
GPCP = psl_archive("GPCP", "Adler et al., 2003", "gpcp/precip.mon.mean.nc", "precip", "1979-01", 2.5)
CMAP = psl_archive("CMAP", "Xie and Arkin, 1997", "cmap/std/precip.mon.mean.nc", "precip", "1979-01", 2.5)
PRECL = psl_archive(
    "NOAA PREC/L", "Chen et al., 2002", "precl/2.5deg/precip.mon.mean.2.5x2.5.nc", "precip", "1948-01", 2.5
)
GHCN_CAMS = psl_archive("GHCN-CAMS", "Fan and van den Dool, 2008", "ghcncams/air.mon.mean.nc", "air", "1948-01", 0.5)
