# Dakar's air temperature from African air and global sea temperatures, with forecasts.
# The paths are to copies of the files that docs/data.md lists. Point them at your own.
run: dakar-forecast
data:
  source: files
  variables:
    - {name: air, path: ../shared/data/ncep-africa/air.mon.mean.nc}
    - {name: sst, path: ../shared/data/ersst/*.nc}
targets:
  - {name: dakar, variable: air, lat: 14.7N, lon: 17.4W}
forecast: {leads: [1, 3, 6]}
