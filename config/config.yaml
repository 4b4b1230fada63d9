# The analysis of Ndiaye et al. (2016): 814 months × 73,577 predictors. Every key is described in docs/config.md.
run: paper

data:
  source: ncep-r1
  start: 1948-01
  end: 2015-10

targets: # one line each; they share the downloads, the anomalies and the design
  - {name: dakar, variable: air, lat: 14.7N, lon: 17.4W}

fit:
  taus: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
  n_lambdas: 100
  delta: 3
  tol: 1.0e-8
