# The outlook for a field or a network of stations. All of a region's sites share each job.


rule prepare_region:
    """Take the values of a region's cells or stations."""
    input:
        unpack(target_inputs),
    output:
        region=f"{TARGET}/_work/region.nc",
        inputs=f"{TARGET}/_work/region-inputs.json",
    log:
        f"{TARGET_LOGS}/prepare_region.log",
    wildcard_constraints:
        target=REGIONS,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1, more_mb=600),
        runtime=reading_minutes,
    params:
        target=lambda wildcards: Tracked(plan.targets[wildcards.target]),
        fingerprints=lambda wildcards: plan.fingerprints(plan.target_files(wildcards.target)),
        code=code("prepare_region"),
    script:
        "../scripts/prepare_region.py"


rule issue_region_forecasts:
    """Hindcast and score every site at one lead, and forecast from the last month."""
    input:
        unpack(kernels_of_target),
        region=rules.prepare_region.output.region,
        compiled=rules.compile_solver.output[0],
    output:
        f"{TARGET}/_work/region-lead-{{lead}}.nc",
    log:
        f"{TARGET_LOGS}/issue_region_forecasts/{{lead}}.log",
    wildcard_constraints:
        target=REGIONS,
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=region_memory,
        runtime=minutes(20, more=20),
    params:
        forecast=Tracked(ANY_LEAD.value.for_regions),
        fit=CERTIFICATE,
        code=code("issue_region_forecasts"),
    script:
        "../scripts/issue_region_forecasts.py"


rule publish_region:
    """Join the leads, write the region's files, and keep the outlook."""
    input:
        leads=expand(rules.issue_region_forecasts.output[0], lead=LEADS, allow_missing=True),
        region=rules.prepare_region.output.region,
        inputs=rules.prepare_region.output.inputs,
    output:
        casts=f"{TARGET}/_work/region-forecasts.nc",
        hindcast=f"{TARGET}/forecast/hindcast.nc",
        skill=f"{TARGET}/forecast/skill.nc",
        outlook=f"{TARGET}/forecast/outlook.nc",
        pattern=f"{TARGET}/forecast/pattern.nc",
        record=f"{TARGET}/forecast/record.csv",
        provenance=f"{TARGET}/forecast/provenance.json",
        table=in_report("forecast/outlook.csv"),
        summary=in_report("forecast/summary.json"),
    log:
        f"{TARGET_LOGS}/publish_region.log",
    wildcard_constraints:
        target=REGIONS,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=region_memory,
        runtime=minutes(0, more=2 * len(LEADS)),
    params:
        config=lambda wildcards: Tracked(plan.forecast_config_of(wildcards.target)),
        kept=kept_outlooks,
        code=code("publish_region"),
    script:
        "../scripts/publish_region.py"


rule draw_region:
    """The outlook map, the skill beside CCA's, reliability, and the pattern behind the outlook."""
    input:
        casts=rules.publish_region.output.casts,
    output:
        outlook=in_report("forecast/outlook_map.png"),
        skill=in_report("forecast/skill_map.png"),
        reliability=in_report("forecast/reliability.png"),
        support=in_report("forecast/support_maps.png"),
    log:
        f"{TARGET_LOGS}/draw_region.log",
    wildcard_constraints:
        target=REGIONS,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.2, more_mb=600),
        runtime=minutes(1),
    params:
        code=code("draw_region"),
    script:
        "../scripts/draw_region.py"
