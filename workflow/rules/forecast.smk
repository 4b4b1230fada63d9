# Hindcasts, their skill and the outlook, for each target and lead.


rule issue_forecasts:
    """Hindcast the later half of the record at one lead, and forecast from the last month."""
    input:
        monthly=expand(rules.read_variable.output[0], variable=plan.variables),
        target=rules.prepare_target.output[0],
        compiled=rules.compile_solver.output[0],
    output:
        forecasts=f"{TARGET}/_work/lead-{{lead}}.json",
        model=f"{TARGET}/forecast/coefficients-lead-{{lead}}.nc",
    log:
        f"{TARGET_LOGS}/issue_forecasts/{{lead}}.log",
    priority: 1  # the longest jobs go first
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(plan.copies),
        runtime=minutes(400 * plan.history),
    params:
        settings=plan.forecast_settings(),
        code=code("issue_forecasts"),
    script:
        "../scripts/issue_forecasts.py"


rule verify_forecasts:
    """Score every model against the climatology."""
    input:
        forecasts=expand(rules.issue_forecasts.output.forecasts, lead=LEADS, allow_missing=True),
        target=rules.prepare_target.output[0],
    output:
        hindcast=in_report("forecast/hindcast.csv"),
        skill=in_report("forecast/skill.csv"),
        outlook=in_report("forecast/outlook.csv"),
    log:
        f"{TARGET_LOGS}/verify_forecasts.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0),
        runtime=minutes(0),
    params:
        settings=plan.forecast_settings(),
        code=code("verify_forecasts"),
    script:
        "../scripts/verify_forecasts.py"


rule assess_forecast_stability:
    """Refit the outlook's model on resampled years."""
    input:
        monthly=expand(rules.read_variable.output[0], variable=plan.variables),
        target=rules.prepare_target.output[0],
        model=rules.issue_forecasts.output.model,
    output:
        f"{TARGET}/forecast/stability-lead-{{lead}}.nc",
    log:
        f"{TARGET_LOGS}/assess_forecast_stability/{{lead}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(plan.copies),
        runtime=minutes(plan.config.stability.resamples * plan.history),
    params:
        settings=plan.forecast_settings(),
        stability=plan.config.stability.model_dump(include={"resamples", "block_years"}),
        code=code("assess_forecast_stability"),
    script:
        "../scripts/assess_forecast_stability.py"


rule draw_forecasts:
    """Skill against lead, hindcasts against observations, reliability, and the outlook's predictors."""
    input:
        hindcast=rules.verify_forecasts.output.hindcast,
        skill=rules.verify_forecasts.output.skill,
        models=expand(rules.issue_forecasts.output.model, lead=LEADS, allow_missing=True),
        target=rules.prepare_target.output[0],
    output:
        skill=in_report("forecast/skill.png"),
        hindcasts=in_report("forecast/hindcasts.png"),
        reliability=in_report("forecast/reliability.png"),
        support=in_report("forecast/support_maps.png"),
    log:
        f"{TARGET_LOGS}/draw_forecasts.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.2),
        runtime=minutes(1),
    params:
        code=code("draw_forecasts"),
    script:
        "../scripts/draw_forecasts.py"


rule draw_forecast_stability:
    """How often each cell is chosen, at each lead."""
    input:
        maps=expand(rules.assess_forecast_stability.output[0], lead=LEADS, allow_missing=True),
        target=rules.prepare_target.output[0],
    output:
        in_report("forecast/stability_maps.png"),
    log:
        f"{TARGET_LOGS}/draw_forecast_stability.log",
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
