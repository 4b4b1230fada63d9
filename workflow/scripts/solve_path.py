from sgl.analysis.regression import Regression, refuse_obstacles
from sgl.run.job import job, side_by_side
from sgl.run.storage.arrays import load_columns, load_predictand, map_array, save_paths

with job(snakemake.log[0], snakemake.threads) as log:
    target = load_predictand(snakemake.input.predictand)
    columns = load_columns(snakemake.input.columns)
    if not snakemake.params.run.has_forecasts:
        refuse_obstacles(target, columns)
    regression = Regression.of(target, map_array(snakemake.input.design), columns)
    settings = snakemake.params.fit.value

    paths = side_by_side(regression.validations(settings), snakemake.threads)

    for tau, scores in zip(settings.taus, paths, strict=True):
        log.info("τ = %g: least error %.6g; largest gap %.2g·‖y‖².", tau, scores["mse"].min(), scores["gap"].max())
        if not scores["converged"].all():
            log.warning("%d fits missed fit.tol.", (~scores["converged"]).sum())
    save_paths(snakemake.output[0], paths)
