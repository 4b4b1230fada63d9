# Niño 3.4 from Pacific pressure and winds in Reanalysis 1, with forecasts.
run: nino34
data:
  source: ncep-r1
  variables: [slp, uwnd, vwnd]
targets:
  - name: nino34
    source: ersst
    box: {south: 5S, north: 5N, west: 170W, east: 120W}
    predictors: {box: {south: 60S, north: 60N, west: 80E, east: 80W}}
fit: {delta: 2}
forecast: {leads: [1, 3, 6, 9]}
