# The figures of the same-month analysis.


rule draw_cv_error:
    """Validation error against lambda, for every tau."""
    input:
        cv=rules.select_model.output.cv,
        summary=rules.select_model.output.summary,
    output:
        in_report("cv_error.png"),
    log:
        f"{TARGET_LOGS}/draw_cv_error.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0),
        runtime=minutes(0),
    params:
        code=code("draw_cv_error"),
    script:
        "../scripts/draw_cv_error.py"


rule draw_maps:
    """The support map, and a panel of signed coefficients for each variable."""
    input:
        cv=rules.select_model.output.cv,
        coefficients=rules.select_model.output.coefficients,
        summary=rules.select_model.output.summary,
    output:
        support=in_report("support_map.png"),
        variables=in_report("variable_maps.png"),
    log:
        f"{TARGET_LOGS}/draw_maps.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.2),
        runtime=minutes(1),
    params:
        code=code("draw_maps"),
    script:
        "../scripts/draw_maps.py"


rule draw_stability:
    """How often each cell is chosen."""
    input:
        maps=rules.assess_stability.output,
        predictand=rules.prepare_target.output.predictand,
    output:
        in_report("stability_map.png"),
    log:
        f"{TARGET_LOGS}/draw_stability.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.2),
        runtime=minutes(1),
    params:
        code=code("draw_stability"),
    script:
        "../scripts/draw_stability.py"
