# Hindcasts, their skill and the outlook, for each target and lead.

from sgl.config.model import SPARSE, Forecast
from sgl.forecast.models import with_model

FORECAST = plan.config.forecast or Forecast()
LEADS = FORECAST.leads if plan.config.forecast else []
# Without the leads, so that adding one leaves the others' work alone.
FITTING = Tracked(FORECAST.for_fitting.without("leads"))
IS_SPARSE = with_model(FORECAST, n_sites=1).model == SPARSE
GCM_TABLE = {"gcms_csv": f"{TARGET}/forecast/gcms.csv"} if plan.gcms else {}


KERNELS = {
    "anomalies": f"{SHARED}/kernels/{{limits}}/anomalies.npy",
    "columns": f"{SHARED}/kernels/{{limits}}/columns.npz",
    "matrices": f"{SHARED}/kernels/{{limits}}/matrices.npy",
    "components": f"{SHARED}/kernels/{{limits}}/components.npy",
    "weights": f"{SHARED}/kernels/{{limits}}/weights.npz",
}


rule build_kernels:
    """Compare all months with one another, once for all targets and leads that share their predictors."""
    input:
        monthly=expand(rules.read_variable.output.field, variable=plan.variables),
        survey=rules.survey_inputs.output[0],
    output:
        **KERNELS,
    log:
        f"{LOGS}/_shared/build_kernels/{{limits}}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: THREADS_FOR_FIELDS
    resources:
        mem_mb=memory(1),
        runtime=minutes(5),
    params:
        limits=lambda wildcards: Tracked(plan.limits[wildcards.limits]),
        code=code("build_kernels"),
    script:
        "../scripts/build_kernels.py"


rule issue_forecasts:
    """Hindcast the later half of the record at one lead, and forecast from the last month."""
    input:
        unpack(kernels_of_target),
        monthly=expand(rules.read_variable.output.field, variable=plan.variables),
        gcms=lambda wildcards: expand(rules.read_gcm.output.means, gcm=plan.gcms_of[wildcards.target]),
        predictand=rules.prepare_target.output.predictand,
        compiled=rules.compile_solver.output[0],
    output:
        fitted=f"{TARGET}/_work/fitted-lead-{{lead}}.nc",
        model=f"{TARGET}/forecast/coefficients-lead-{{lead}}.nc",
    log:
        f"{TARGET_LOGS}/issue_forecasts/{{lead}}.log",
    priority: 1  # the longest jobs go first
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(plan.largest_job_in_designs),
        runtime=minutes(400 * FORECAST.sparse.history if IS_SPARSE else 20),
    params:
        forecast=FITTING,
        fit=CERTIFICATE,
        gcms=Tracked([gcm.name for gcm in plan.config.data.gcms or ()]),
        n_shares=lambda wildcards: plan.n_shares[wildcards.target],
        code=code("issue_forecasts"),
    script:
        "../scripts/issue_forecasts.py"


rule verify_forecasts:
    """Work out the probabilities, score every model against the climatology, and keep the outlook."""
    input:
        leads=expand(rules.issue_forecasts.output.fitted, lead=LEADS, allow_missing=True),
        predictand=rules.prepare_target.output.predictand,
        inputs=rules.prepare_target.output.inputs,
    output:
        **GCM_TABLE,
        results=f"{TARGET}/_work/results.nc",
        seasons_csv=f"{TARGET}/forecast/skill_by_season.csv",
        contributions_csv=f"{TARGET}/forecast/contributions.csv",
        analogues_csv=f"{TARGET}/forecast/analogues.csv",
        triggers_csv=f"{TARGET}/forecast/triggers.csv",
        record=f"{TARGET}/forecast/record.csv",
        provenance=f"{TARGET}/forecast/provenance.json",
        hindcast_csv=in_report("forecast/hindcast.csv"),
        skill_csv=in_report("forecast/skill.csv"),
        outlook_csv=in_report("forecast/outlook.csv"),
    log:
        f"{TARGET_LOGS}/verify_forecasts.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0),
        runtime=minutes(0),
    params:
        config=lambda wildcards: Tracked(plan.forecast_config_of(wildcards.target)),
        kept=kept_outlooks,
        code=code("verify_forecasts"),
    script:
        "../scripts/verify_forecasts.py"


rule assess_forecast_stability:
    """Refit the outlook's model on resampled years."""
    input:
        unpack(kernels_of_target),
        monthly=expand(rules.read_variable.output.field, variable=plan.variables),
        predictand=rules.prepare_target.output.predictand,
        fitted=rules.issue_forecasts.output.fitted,
    output:
        f"{TARGET}/forecast/stability-lead-{{lead}}.nc",
    log:
        f"{TARGET_LOGS}/assess_forecast_stability/{{lead}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(plan.largest_job_in_designs),
        runtime=minutes(plan.config.stability.resamples * FORECAST.sparse.history),
    params:
        forecast=FITTING,
        fit=CERTIFICATE,
        stability=RESAMPLING,
        code=code("assess_forecast_stability"),
    script:
        "../scripts/assess_forecast_stability.py"


rule draw_forecasts:
    """The outlook, skill against lead, hindcasts against observations, reliability, and the outlook's predictors."""
    input:
        results=rules.verify_forecasts.output.results,
    output:  # each is named after its function in sgl.plots
        outlook=f"{TARGET}/forecast/outlook.png",  # not in_report, which would fail on stored results that lack it
        skill=in_report("forecast/skill.png"),
        hindcasts=in_report("forecast/hindcasts.png"),
        reliability=in_report("forecast/reliability.png"),
        forecast_maps=in_report("forecast/support_maps.png"),
    log:
        f"{TARGET_LOGS}/draw_forecasts.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=memory(0.4, more_mb=300),
        runtime=minutes(1),
    params:
        code=code("draw_forecasts"),
    script:
        "../scripts/draw_forecasts.py"


rule draw_forecast_stability:
    """How often each cell is chosen, at each lead."""
    input:
        maps=expand(rules.assess_forecast_stability.output[0], lead=LEADS, allow_missing=True),
        predictand=rules.prepare_target.output.predictand,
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
