# Niño 3.4 from pressure, winds and sea temperatures, with forecasts. With sst alone, the outlook is current.
run: nino34-sst
data:
  source: ncep-r1
  variables: [slp, uwnd, vwnd, {name: sst, source: ersst}]
targets:
  - {name: nino34, source: ersst, box: {south: 5S, north: 5N, west: 170W, east: 120W}}
fit: {delta: 2}
forecast: {leads: [1, 3, 6, 9]}
