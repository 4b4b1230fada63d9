# July to September rainfall in the Sahel, issued in May from sea temperatures.
# The paths are to copies of the files that docs/data.md lists. Point them at your own.
run: sahel
data:
  source: files
  variables:
    - {name: sst, path: ../shared/data/ersst/*.nc}
targets:
  - name: sahel
    variable: precip
    path: ../shared/data/gpcc-africa-precip.nc
    box: {south: 10N, north: 20N, west: 20W, east: 10E}
fit: {taus: [1], delta: 1.5}
forecast: {leads: [2], season: 3, season_start: 7}
