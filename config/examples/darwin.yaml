# Darwin's pressure from Pacific pressure and winds, with forecasts.
# The paths are to copies of the files that docs/data.md lists. Point them at your own.
run: darwin
data:
  source: files
  variables:
    - {name: slp, path: ../shared/data/ncep-pacific/slp.mon.mean.nc}
    - {name: uwnd, path: ../shared/data/ncep-pacific/uwnd.mon.mean.nc}
    - {name: vwnd, path: ../shared/data/ncep-pacific/vwnd.mon.mean.nc}
targets:
  - {name: darwin, variable: slp, lat: 12.46S, lon: 130.84E}
forecast: {leads: [1, 3, 6]}
