from sgl.analysis.regression import Regression
from sgl.run.job import job
from sgl.run.stored_arrays import load_columns, load_target, map_design, save_arrays

with job(snakemake.log[0], snakemake.threads) as log:
    target = load_target(snakemake.input.target)
    regression = Regression.of(target, map_design(snakemake.input.design), load_columns(snakemake.input.columns))

    scores = regression.validate(float(snakemake.wildcards.tau), snakemake.params.fit.value)

    log.info("Least validation error %.6g; largest gap %.2g·‖y‖².", scores["mse"].min(), scores["gap"].max())
    if not scores["converged"].all():
        log.warning("%d fits missed fit.tol.", (~scores["converged"]).sum())
    save_arrays(snakemake.output[0], scores)
