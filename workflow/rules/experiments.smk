# The screening experiments of Ndiaye et al. (2016).


EXPERIMENTS = f"{plan.results}/_experiments"
SERIES_FIRST = sorted(plan.targets, key=lambda folder: folder in plan.regions)
FIRST_TARGET = f"{plan.results}/{SERIES_FIRST[0]}"
CLIMATE_PROBLEM = {
    "design": f"{SHARED}/design.npy",
    "columns": f"{SHARED}/columns.npz",
    "predictand": f"{FIRST_TARGET}/_work/predictand.npz",
    "summary": f"{FIRST_TARGET}/summary.json",
}
METHODS = ["none", "static", "dynamic", "dst3", "gap_safe", "newton"]


rule experiments:
    input:
        expand(f"{EXPERIMENTS}/{{figure}}.png", figure=["dual_balls", "active_sets", "time_simulation", "time_climate"]),


rule time_method:
    """Time one method at each tolerance. Asking for every core keeps all other jobs away; it uses one."""
    input:
        unpack(lambda wildcards: CLIMATE_PROBLEM if wildcards.problem == "climate" else {}),
        compiled=rules.compile_solver.output[0],
    output:
        f"{EXPERIMENTS}/_work/{{problem,simulation|climate}}-{{method}}.json",
    log:
        f"{LOGS}/_experiments/time_method/{{problem}}-{{method}}.log",
    conda:
        ENVIRONMENT
    threads: 1024  # Snakemake scales this down to --cores
    resources:
        mem_mb=memory(1.6),
        runtime=math.ceil(5 + 4 * plan.config.experiments.time_limit / 60),
    params:
        experiments=Tracked(plan.config.experiments),
        code=code("time_method"),
    script:
        "../scripts/time_method.py"


rule draw_times:
    """Time against tolerance, as a figure and a table."""
    input:
        times=expand(rules.time_method.output[0], method=METHODS, allow_missing=True),
    output:
        figure=f"{EXPERIMENTS}/time_{{problem}}.png",
        table=f"{EXPERIMENTS}/time_{{problem}}.csv",
    log:
        f"{LOGS}/_experiments/draw_times/{{problem}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0),
        runtime=minutes(0),
    params:
        code=code("draw_times"),
    script:
        "../scripts/draw_times.py"


rule draw_active_sets:
    """The share of features and groups that GAP safe screening leaves, over lambda and passes."""
    input:
        compiled=rules.compile_solver.output[0],
    output:
        f"{EXPERIMENTS}/active_sets.png",
    log:
        f"{LOGS}/_experiments/draw_active_sets.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0),
        runtime=minutes(0),
    params:
        preset=plan.config.experiments.preset,
        code=code("draw_active_sets"),
    script:
        "../scripts/draw_active_sets.py"


rule draw_dual_balls:
    """The dual unit balls of the three penalties."""
    input:
        compiled=rules.compile_solver.output[0],
    output:
        f"{EXPERIMENTS}/dual_balls.png",
    log:
        f"{LOGS}/_experiments/draw_dual_balls.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0),
        runtime=minutes(0),
    params:
        code=code("draw_dual_balls"),
    script:
        "../scripts/draw_dual_balls.py"
