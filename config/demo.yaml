# A simulated planet, which needs no network. The air at Dakar follows uwnd at 0°N 150°W in the same month, and
# pr_wtr at 30°S 90°E three months earlier. Add `forecast: {leads: [1, 3]}` to find the second link.
run: demo

data:
  source: simulated
  resolution: 5

targets:
  - {name: dakar, variable: air, lat: 14.7N, lon: 17.4W}

fit: {n_lambdas: 60, delta: 2}
