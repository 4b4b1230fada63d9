# Dakar's air temperature from the rest of Africa's, in Reanalysis 1.
# The paths are to copies of the files that docs/data.md lists. Point them at your own.
run: dakar-africa
data:
  source: files
  variables:
    - {name: air, path: ../shared/data/ncep-africa/air.mon.mean.nc}
  end: 2015-10
targets:
  - {name: dakar, variable: air, lat: 14.7N, lon: 17.4W}
