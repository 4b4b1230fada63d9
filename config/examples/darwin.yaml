# Darwin's pressure from Pacific pressure and winds in Reanalysis 1, with forecasts.
run: darwin
data:
  source: ncep-r1
  variables: [slp, uwnd, vwnd]
  start: 1963-01
  end: 2024-05
targets:
  - name: darwin
    variable: slp
    lat: 12.46S
    lon: 130.84E
    predictors: {box: {south: 60S, north: 60N, west: 80E, east: 80W}}
forecast: {leads: [1, 3, 6]}
