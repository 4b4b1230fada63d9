# Niño 3.4 from Pacific pressure and winds, with forecasts.
# The paths are to copies of the files that docs/data.md lists. Point them at your own.
run: nino34
data:
  source: files
  variables:
    - {name: slp, path: ../shared/data/ncep-pacific/slp.mon.mean.nc}
    - {name: uwnd, path: ../shared/data/ncep-pacific/uwnd.mon.mean.nc}
    - {name: vwnd, path: ../shared/data/ncep-pacific/vwnd.mon.mean.nc}
targets:
  - {name: nino34, series: ../shared/data/series/nina34.data, units: degC, box: {south: 5S, north: 5N, west: 170W, east: 120W}}
fit: {delta: 2}
forecast: {leads: [1, 3, 6, 9]}
