# Three grids at once, and three ways to ask about Dakar.
run: dakar-mixed
data:
  variables:
    - {name: air, source: ncep-r1}
    - {name: precip, source: precl}
    - {name: sst, source: ersst}
targets:
  - {name: dakar, variable: air, lat: 14.7N, lon: 17.4W}
  - {name: dakar-from-afar, variable: air, lat: 14.7N, lon: 17.4W, predictors: {surface: sea, min_distance_km: 3000}}
  - {name: dakar-station, place: Dakar, source: ghcn-cams} # an analysis of stations
fit: {taus: [0, 0.5, 1]}
stability: {same_month: true}
