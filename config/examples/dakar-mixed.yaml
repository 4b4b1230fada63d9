# Three grids at once, and three ways to ask about Dakar.
# The paths are to copies of the files that docs/data.md lists. Point them at your own.
run: dakar-mixed
data:
  source: files
  variables:
    - {name: air, path: ../shared/data/ncep-africa/air.mon.mean.nc}
    - {name: precip, path: ../shared/data/gpcc-africa-precip.nc}
    - {name: sst, path: ../shared/data/ersst/*.nc}
targets:
  - {name: dakar, variable: air, lat: 14.7N, lon: 17.4W}
  - {name: dakar-from-afar, variable: air, lat: 14.7N, lon: 17.4W, predictors: {surface: sea, min_distance_km: 3000}}
  - {name: dakar-station, series: ../shared/data/series/SGDAKAR.txt, units: degF, lat: 14.7N, lon: 17.4W}
fit: {taus: [0, 0.5, 1]}
stability: {same_month: true}
