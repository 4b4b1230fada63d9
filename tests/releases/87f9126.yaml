api:
  SGLPath:
    positional: [lambdas, coefs, gaps, converged, n_iter, lambda_max]
    keyword: []
  SparseGroupLasso:
    positional: [groups, alpha, tau, fit_intercept]
    keyword: [weights, l2, tol, max_iter, solver, screening, warm_start]
  SparseGroupLassoCV:
    positional: [groups]
    keyword: [taus, alphas, n_alphas, delta, cv, n_jobs, fit_intercept, weights, l2, tol, max_iter, solver, screening]
  analyse:
    positional: [predictors, target]
    keyword: [start, end, resolution, stability, n_jobs, progress]
  open_field:
    positional: [path, name]
    keyword: [start, end, resolution]
  open_series:
    positional: [path]
    keyword: [start, end]
  open_stations:
    positional: [path, positions]
    keyword: [start, end]
  predict:
    positional: [predictors, target]
    keyword: [start, end, resolution, tol, max_iter, stability, progress]
  sgl_path:
    positional: [X, y, groups, tau, lambdas, n_lambdas, delta, weights, l2, tol, solver, screening]
    keyword: [coef_init, max_iter, progress]
  simulated_planet:
    positional: [start, end, resolution, seed]
    keyword: []
  plots.cv_error:
    positional: [found]
    keyword: []
  plots.forecast_maps:
    positional: [casts]
    keyword: []
  plots.hindcasts:
    positional: [casts]
    keyword: []
  plots.outlook:
    positional: [casts]
    keyword: []
  plots.outlook_map:
    positional: [casts]
    keyword: []
  plots.reliability:
    positional: [casts]
    keyword: []
  plots.skill:
    positional: [casts]
    keyword: []
  plots.skill_map:
    positional: [casts]
    keyword: []
  plots.stability_map:
    positional: [results]
    keyword: []
  plots.support_map:
    positional: [found]
    keyword: []
  plots.variable_maps:
    positional: [found]
    keyword: []
config:
  ? ''
  : [run, data, targets, fit, forecast, stability, experiments, memory_gb]
  data: [source, variables, start, earliest, end, resolution, mirrors, timeout, seed]
  data.variables: [name, source, path, level, missing, stamps, valid_range, series, column, table, where, decimal, date_order,
    first_year, water_year, flagged, aggregate, label]
  targets: [name, source, path, level, missing, stamps, valid_range, series, column, table, where, decimal, date_order,
    first_year, water_year, flagged, aggregate, variable, place, lat, lon, box, field, resolution, stations, station_column,
    positions, position_columns, units, rain, thresholds, predictors]
  targets.box: [south, north, west, east]
  targets.position_columns: [station, lat, lon]
  targets.predictors: [box, surface, min_distance_km]
  fit: [taus, n_lambdas, delta, tol, max_iter]
  forecast: [leads, season, season_start, refit_years, folds, base_period, quantiles, thresholds, dry_mm, history, taus,
    l2, n_lambdas, delta]
  stability: [same_month, forecasts, resamples, block_years]
  experiments: [preset, time_limit]
rules: [all, assess_forecast_stability, assess_stability, build_design, build_kernels, compile_solver, compute_anomalies,
  download_variable, draw_active_sets, draw_cv_error, draw_dual_balls, draw_forecast_stability, draw_forecasts, draw_maps,
  draw_region, draw_stability, draw_times, experiments, issue_forecasts, issue_region_forecasts, prepare_region, prepare_target,
  publish_region, read_variable, select_model, sgl_results, simulate_planet, solve_path, survey_inputs, time_method, verify_forecasts,
  write_report]
commands:
  forecast: [--help, --what, --source, --series, --column, --units, --key, --directory, --configfile, --cores]
  update: [--help, --directory, --configfile]
  run: [--help, --directory, --configfile, --cores]
  init: [--help]
  inspect: [--help, --plot]
predict:
  series:
    models: [sgl, climatology, persistence, ridge, pcr]
    attributes: [target, lat, lon, units, start, end, simulated, season]
    variables:
      model lead issued: [forecast, low, high, p_below, p_normal, p_above, p_below_fixed, p_normal_fixed, p_above_fixed]
      lead issued: [lower_tercile, upper_tercile, lower_tercile_fixed, upper_tercile_fixed, trained, observed, to_mm,
        observed_tercile, valid, valid_end]
      model lead issued quantile: [forecast_quantile]
      model lead issued threshold: [p_under]
      lead: [outlook_forecast, outlook_low, outlook_high, outlook_p_below, outlook_p_normal, outlook_p_above, outlook_lower_tercile,
        outlook_upper_tercile, outlook_p_below_fixed, outlook_p_normal_fixed, outlook_p_above_fixed, outlook_lower_tercile_fixed,
        outlook_upper_tercile_fixed, outlook_issued, outlook_normal, outlook_dry, outlook_to_mm, own_contribution, tau,
        alpha, l2, sparsest_tau, sparsest_alpha, sparsest_l2, max_gap, uncertified, verdict, skilful, lead, outlook_valid,
        outlook_valid_end]
      lead quantile: [outlook_forecast_quantile]
      lead threshold: [outlook_p_under]
      lead months_back variable lat lon: [coefficient]
      lead variable lat lon: [pattern]
      lead predictor: [contribution]
      model lead: [n, msess, msess_low, msess_high, correlation, correlation_low, rpss, rmse, coverage]
      model lead month: [season_n, season_msess, season_msess_low, season_msess_high, season_correlation, season_correlation_low,
        season_rpss, season_rmse, season_coverage]
      model: [model, label]
      quantile: [quantile]
      threshold: [threshold]
      issued: [issued]
      variable: [variable]
      lat: [lat]
      lon: [lon]
      months_back: [months_back]
      month: [month]
      predictor: [predictor, title]
  field:
    models: [sgl, climatology, persistence, cca]
    attributes: [target, lat, lon, box, variable, units, start, end, simulated, season, rain, left_out]
    variables:
      lead: [outlook_issued, outlook_to_mm, max_gap, uncertified, lead, outlook_valid, outlook_valid_end]
      model lead tercile bin: [reliability_count, reliability_forecast, reliability_observed]
      model lead issued lat lon: [forecast, low, high, p_below, p_normal, p_above, p_below_fixed, p_normal_fixed, p_above_fixed]
      lead issued lat lon: [lower_tercile, upper_tercile, lower_tercile_fixed, upper_tercile_fixed, observed]
      model lead issued quantile lat lon: [forecast_quantile]
      model lead issued threshold lat lon: [p_under]
      model lead lat lon: [n, msess, correlation, rpss, rmse, coverage, roc_below, roc_above, groc, two_afc]
      model lead month lat lon: [season_n, season_msess, season_correlation, season_rpss, season_rmse, season_coverage,
        season_roc_below, season_roc_above, season_groc, season_two_afc]
      lead lat lon: [outlook_forecast, outlook_low, outlook_high, outlook_p_below, outlook_p_normal, outlook_p_above,
        outlook_lower_tercile, outlook_upper_tercile, outlook_p_below_fixed, outlook_p_normal_fixed, outlook_p_above_fixed,
        outlook_lower_tercile_fixed, outlook_upper_tercile_fixed, outlook_normal, outlook_dry, p_value, skilful]
      lead quantile lat lon: [outlook_forecast_quantile]
      lead threshold lat lon: [outlook_p_under]
      lead variable predictor_lat predictor_lon: [pattern, coefficient]
      model: [model, label]
      quantile: [quantile]
      threshold: [threshold]
      issued: [issued]
      month: [month]
      tercile: [tercile]
      bin: [bin]
      lat: [lat]
      lon: [lon]
      variable: [variable]
      predictor_lat: [predictor_lat]
      predictor_lon: [predictor_lon]
      lead issued: [valid, valid_end]
      predictor: [predictor, title]
  stations:
    models: [sgl, climatology, persistence, cca]
    attributes: [target, start, end, simulated, season, rain, left_out]
    variables:
      model lead issued station: [forecast, low, high, p_below, p_normal, p_above, p_below_fixed, p_normal_fixed, p_above_fixed]
      lead issued station: [lower_tercile, upper_tercile, lower_tercile_fixed, upper_tercile_fixed, observed]
      model lead issued quantile station: [forecast_quantile]
      model lead issued threshold station: [p_under]
      model lead station: [n, msess, correlation, rpss, rmse, coverage, roc_below, roc_above, groc, two_afc]
      model lead month station: [season_n, season_msess, season_correlation, season_rpss, season_rmse, season_coverage,
        season_roc_below, season_roc_above, season_groc, season_two_afc]
      lead station: [outlook_forecast, outlook_low, outlook_high, outlook_p_below, outlook_p_normal, outlook_p_above,
        outlook_lower_tercile, outlook_upper_tercile, outlook_p_below_fixed, outlook_p_normal_fixed, outlook_p_above_fixed,
        outlook_lower_tercile_fixed, outlook_upper_tercile_fixed, outlook_normal, outlook_dry, p_value, skilful]
      lead quantile station: [outlook_forecast_quantile]
      lead threshold station: [outlook_p_under]
      lead: [outlook_issued, outlook_to_mm, max_gap, uncertified, lead, outlook_valid, outlook_valid_end]
      model lead tercile bin: [reliability_count, reliability_forecast, reliability_observed]
      lead variable predictor_lat predictor_lon: [pattern, coefficient]
      model: [model, label]
      quantile: [quantile]
      threshold: [threshold]
      issued: [issued]
      month: [month]
      tercile: [tercile]
      bin: [bin]
      station: [lat, lon, station]
      variable: [variable]
      predictor_lat: [predictor_lat]
      predictor_lon: [predictor_lon]
      lead issued: [valid, valid_end]
      predictor: [predictor, title]
  one station:
    models: [sgl, climatology, persistence, cca]
    attributes: [target, start, end, simulated, season, rain, left_out]
    variables:
      model lead issued station: [forecast, low, high, p_below, p_normal, p_above, p_below_fixed, p_normal_fixed, p_above_fixed]
      lead issued station: [lower_tercile, upper_tercile, lower_tercile_fixed, upper_tercile_fixed, observed]
      model lead issued quantile station: [forecast_quantile]
      model lead issued threshold station: [p_under]
      model lead station: [n, msess, correlation, rpss, rmse, coverage, roc_below, roc_above, groc, two_afc]
      model lead month station: [season_n, season_msess, season_correlation, season_rpss, season_rmse, season_coverage,
        season_roc_below, season_roc_above, season_groc, season_two_afc]
      lead station: [outlook_forecast, outlook_low, outlook_high, outlook_p_below, outlook_p_normal, outlook_p_above,
        outlook_lower_tercile, outlook_upper_tercile, outlook_p_below_fixed, outlook_p_normal_fixed, outlook_p_above_fixed,
        outlook_lower_tercile_fixed, outlook_upper_tercile_fixed, outlook_normal, outlook_dry, p_value, skilful]
      lead quantile station: [outlook_forecast_quantile]
      lead threshold station: [outlook_p_under]
      lead: [outlook_issued, outlook_to_mm, max_gap, uncertified, lead, outlook_valid, outlook_valid_end]
      model lead tercile bin: [reliability_count, reliability_forecast, reliability_observed]
      lead variable predictor_lat predictor_lon: [pattern, coefficient]
      model: [model, label]
      quantile: [quantile]
      threshold: [threshold]
      issued: [issued]
      month: [month]
      tercile: [tercile]
      bin: [bin]
      station: [lat, lon, station]
      variable: [variable]
      predictor_lat: [predictor_lat]
      predictor_lon: [predictor_lon]
      lead issued: [valid, valid_end]
      predictor: [predictor, title]
