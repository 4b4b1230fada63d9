# The same-month analysis of each target.

from types import SimpleNamespace

PATH_THREADS = 4  # so that two targets' jobs fit side by side on eight cores
PATH_MB = 150  # for the matrices of one path


rule compile_solver:
    """Fill numba's cache once, while the data are being prepared."""
    output:
        touch(f"{SHARED}/solver.compiled"),
    log:
        f"{LOGS}/_shared/compile_solver.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0),
        runtime=minutes(0),
    params:
        code=code("compile_solver"),
    script:
        "../scripts/compile_solver.py"


rule prepare_target:
    """Take the target's series, and choose the cells that may predict it."""
    input:
        unpack(target_inputs),
    output:
        predictand=f"{TARGET}/_work/predictand.npz",
        inputs=f"{TARGET}/_work/inputs.json",
    log:
        f"{TARGET_LOGS}/prepare_target.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1),
        runtime=reading_minutes,
    params:
        target=lambda wildcards: Tracked(plan.targets[wildcards.target].for_fitting),
        fingerprints=lambda wildcards: plan.fingerprints(plan.target_files(wildcards.target)),
        code=code("prepare_target"),
    script:
        "../scripts/prepare_target.py"


rule solve_path:
    """Solve each tau's path on the first half of the months, and score it on the second."""
    input:
        design=rules.build_design.output.design,
        columns=rules.build_design.output.columns,
        predictand=rules.prepare_target.output.predictand,
        compiled=rules.compile_solver.output[0],
    output:
        f"{TARGET}/_work/paths.npz",
    log:
        f"{TARGET_LOGS}/solve_path.log",
    conda:
        ENVIRONMENT
    threads: min(len(plan.config.fit.taus), PATH_THREADS)
    resources:
        mem_mb=memory(1.6, more_mb=PATH_THREADS * PATH_MB),
        runtime=minutes(len(plan.config.fit.taus) * plan.config.fit.n_lambdas / 50),
    params:
        fit=Tracked(plan.config.fit),
        # Snakemake does not watch a parameter of this type, so adding forecasts solves no path again.
        run=SimpleNamespace(has_forecasts=bool(plan.config.forecast)),
        code=code("solve_path"),
    script:
        "../scripts/solve_path.py"


rule select_model:
    """Choose tau and lambda, and refit on all months."""
    input:
        design=rules.build_design.output.design,
        columns=rules.build_design.output.columns,
        predictand=rules.prepare_target.output.predictand,
        inputs=rules.prepare_target.output.inputs,
        paths=rules.solve_path.output[0],
    output:
        summary=in_report("summary.json"),
        predictors=in_report("predictors.csv"),
        cv=f"{TARGET}/cv.nc",
        coefficients=f"{TARGET}/coefficients.nc",
    log:
        f"{TARGET_LOGS}/select_model.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2.3),
        runtime=minutes(5),
    params:
        config=lambda wildcards: Tracked(plan.analysis_config_of(wildcards.target)),
        code=code("select_model"),
    script:
        "../scripts/select_model.py"


rule assess_stability:
    """Refit on resampled years."""
    input:
        design=rules.build_design.output.design,
        columns=rules.build_design.output.columns,
        predictand=rules.prepare_target.output.predictand,
        summary=rules.select_model.output.summary,
    output:
        f"{TARGET}/stability.nc",
    log:
        f"{TARGET_LOGS}/assess_stability.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2),
        runtime=minutes(plan.config.stability.resamples),
    params:
        fit=CERTIFICATE,
        stability=RESAMPLING,
        code=code("assess_stability"),
    script:
        "../scripts/assess_stability.py"
