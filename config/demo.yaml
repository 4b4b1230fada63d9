# A simulated planet, which needs no network. The air at Dakar follows uwnd at 0°N 150°W in the same month, and
# pr_wtr at 30°S 90°E three months earlier. Add lead 3 to find the second link.
run: demo

data:
  source: simulated
  resolution: 7.5

targets:
  - {name: dakar, variable: air, lat: 14.7N, lon: 17.4W}
  - {name: africa, variable: air, field: {south: 15S, north: 30N, west: 15W, east: 45E}}

fit: {taus: [0, 0.5, 1], n_lambdas: 40, delta: 2}
forecast: {leads: [1], refit_years: 5}
stability: {forecasts: false}
