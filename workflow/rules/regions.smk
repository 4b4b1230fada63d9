# The same jobs for a field, zones or a network of stations, which gets other files and needs more memory.


use rule prepare_target as prepare_region with:
    log:
        f"{TARGET_LOGS}/prepare_region.log",
    wildcard_constraints:
        target=REGIONS,
    resources:
        mem_mb=memory(1, more_mb=600),
        runtime=reading_minutes,


use rule issue_forecasts as issue_region_forecasts with:
    output:
        fitted=f"{TARGET}/_work/fitted-lead-{{lead}}-share-{{share}}.nc",
    log:
        f"{TARGET_LOGS}/issue_region_forecasts/{{lead}}-{{share}}.log",
    wildcard_constraints:
        target=REGIONS,
        share=r"\d+",
    resources:
        mem_mb=fitting_memory,
        runtime=minutes(20, more=20),


use rule verify_forecasts as publish_region with:
    input:
        leads=shares_of_all_leads,
        predictand=rules.prepare_target.output.predictand,
        inputs=rules.prepare_target.output.inputs,
    output:
        **GCM_TABLE,
        results=f"{TARGET}/_work/results.nc",
        hindcast_nc=f"{TARGET}/forecast/hindcast.nc",
        skill_nc=f"{TARGET}/forecast/skill.nc",
        outlook_nc=f"{TARGET}/forecast/outlook.nc",
        pattern_nc=f"{TARGET}/forecast/pattern.nc",
        analogues_csv=f"{TARGET}/forecast/analogues.csv",
        record=f"{TARGET}/forecast/record.csv",
        provenance=f"{TARGET}/forecast/provenance.json",
        outlook_csv=in_report("forecast/outlook.csv"),
        summary=in_report("forecast/summary.json"),
    log:
        f"{TARGET_LOGS}/publish_region.log",
    wildcard_constraints:
        target=REGIONS,
    threads: 4
    resources:
        mem_mb=publishing_memory,
        runtime=minutes(0, more=10 * len(LEADS)),


rule publish_sites:
    """The triggers of zones or stations, and their outlook for a GIS."""
    input:
        results=rules.publish_region.output.results,
    output:
        triggers_csv=f"{TARGET}/forecast/triggers.csv",
        outlook_geojson=f"{TARGET}/forecast/outlook.geojson",
    log:
        f"{TARGET_LOGS}/publish_sites.log",
    wildcard_constraints:
        target=REGIONS,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0, more_mb=1200),
        runtime=minutes(0, more=len(LEADS)),
    params:
        code=code("publish_sites"),
    script:
        "../scripts/publish_sites.py"


use rule draw_forecasts as draw_region with:
    output:
        outlook_map=in_report("forecast/outlook_map.png"),
        skill_map=in_report("forecast/skill_map.png"),
        reliability=in_report("forecast/reliability.png"),
        forecast_maps=in_report("forecast/support_maps.png"),
    log:
        f"{TARGET_LOGS}/draw_region.log",
    wildcard_constraints:
        target=REGIONS,
    resources:
        mem_mb=memory(0.4, more_mb=1200),
        runtime=minutes(1),
