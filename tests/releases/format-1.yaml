api:
  sgl_path:
    positional: [X, y, groups, tau, lambdas, n_lambdas, delta, weights, l2, tol, solver, screening]
    keyword: [coef_init, max_iter, progress]
  SGLPath:
    positional: [lambdas, coefs, gaps, converged, n_iter, lambda_max]
    keyword: []
  SparseGroupLasso:
    positional: [groups, alpha, tau, fit_intercept]
    keyword: [weights, l2, tol, max_iter, solver, screening, warm_start]
  SparseGroupLassoCV:
    positional: [groups]
    keyword: [taus, alphas, n_alphas, delta, cv, n_jobs, fit_intercept, weights, l2, tol, max_iter, solver, screening]
  SparseGroupLasso.fit:
    positional: [self, X, y, sample_weight]
    keyword: []
  SparseGroupLassoCV.fit:
    positional: [self, X, y, sample_weight, cv_groups]
    keyword: []
  SparseGroupLasso.predict:
    positional: [self, X]
    keyword: []
  SparseGroupLassoCV.predict:
    positional: [self, X]
    keyword: []
config:
  ? ''
  : [run, data, targets, fit, forecast, stability, experiments, memory_gb]
  data: [source, variables, start, end, resolution, mirrors, timeout, seed]
  data.variables: [name, path, level, label, missing]
  targets: [name, variable, lat, lon, box, path, level, series, column, missing, decimal, date_order, first_year, units,
    predictors]
  targets.box: [south, north, west, east]
  targets.predictors: [box, surface, min_distance_km]
  fit: [taus, n_lambdas, delta, tol, max_iter]
  forecast: [leads, season, season_start, history, refit_years, folds, taus, l2, n_lambdas, delta]
  stability: [same_month, forecasts, resamples, block_years]
  experiments: [preset, time_limit]
rules: [all, assess_forecast_stability, assess_stability, build_design, compile_solver, compute_anomalies, download_variable,
  draw_active_sets, draw_cv_error, draw_dual_balls, draw_forecast_stability, draw_forecasts, draw_maps, draw_stability,
  draw_times, experiments, issue_forecasts, prepare_target, read_variable, select_model, simulate_planet, solve_path,
  survey_inputs, time_method, verify_forecasts]
