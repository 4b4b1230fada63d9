# From the source to the design that all targets share.


rule download_variable:
    """Fetch one Reanalysis file. One that exists has no rule, so nothing can delete it or fetch it again."""
    output:
        "resources/ncep-r1/{name}.mon.mean.nc",
    log:
        "logs/download/{name}.log",
    wildcard_constraints:
        name="|".join(plan.to_download) or "(?!)",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.2),
        runtime=minutes(60),
    params:
        mirrors=plan.config.data.mirrors,
        timeout=plan.config.data.timeout,
    script:
        "../scripts/download_variable.py"


rule simulate_planet:
    """Generate the simulated planet."""
    output:
        plan.planet,
    log:
        f"{LOGS}/_shared/simulate_planet.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1.5 * 7 / len(plan.variables)),
        runtime=minutes(5),
    params:
        data=plan.config.data.model_dump(include={"start", "end", "resolution", "seed"}, exclude_none=True),
        code=code("simulate_planet"),
    script:
        "../scripts/simulate_planet.py"


rule survey_inputs:
    """Settle the shared months and grid, and take the inputs' checksums."""
    input:
        plan.all_files(),
    output:
        f"{SHARED}/layout.json",
    log:
        f"{LOGS}/_shared/survey_inputs.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.2),
        runtime=reading_minutes,
    params:
        data=plan.data(),
        fingerprints=plan.fingerprints(plan.all_files()),
        code=code("survey_inputs"),
    script:
        "../scripts/survey_inputs.py"


rule read_variable:
    """Bring one variable to monthly means on the shared grid."""
    input:
        files=lambda wildcards: plan.files(wildcards.variable),
        layout=rules.survey_inputs.output[0],
    output:
        f"{SHARED}/monthly/{{variable}}.nc",
    log:
        f"{LOGS}/_shared/read_variable/{{variable}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.8 + 3 / len(plan.variables)),
        runtime=reading_minutes,
    params:
        variable=lambda wildcards: plan.variables[wildcards.variable].plain(),
        code=code("read_variable"),
    script:
        "../scripts/read_variable.py"


rule compute_anomalies:
    """Deseasonalise and detrend every variable."""
    input:
        monthly=expand(rules.read_variable.output[0], variable=plan.variables),
    output:
        [f"{SHARED}/anomalies/{variable}.nc" for variable in plan.variables],
    log:
        f"{LOGS}/_shared/compute_anomalies.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=memory(3 / len(plan.variables)),
        runtime=minutes(2),
    params:
        code=code("compute_anomalies"),
    script:
        "../scripts/compute_anomalies.py"


rule build_design:
    """Stack the anomalies, one group of columns per grid point."""
    input:
        anomalies=rules.compute_anomalies.output,
    output:
        design=f"{SHARED}/design.npy",
        columns=f"{SHARED}/columns.nc",
    log:
        f"{LOGS}/_shared/build_design.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.5),
        runtime=minutes(2),
    params:
        variables=[variable.key for variable in plan.variables.values()],
        code=code("build_design"),
    script:
        "../scripts/build_design.py"
