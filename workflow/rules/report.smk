# The page that every run ends with.

from sgl.files import checksum
from sgl.months import this_month
from sgl.report.page import TEMPLATES


rule write_report:
    """One page with every target's outlook, skill and maps."""
    input:
        plan.target_outputs(),
        expand(rules.verify_forecasts.output.results, target=plan.targets if plan.config.forecast else []),
    output:
        plan.report,
    log:
        f"{LOGS}/_shared/write_report.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=memory(0, more_mb=1200 if plan.regions else 0),
        runtime=minutes(0, more=len(plan.targets) // 10),
    params:
        config=Tracked(plan.config.model_copy(update={"data": plan.config.data.without_servers})),
        month=this_month() if plan.config.forecast else None,  # an outlook's period may have passed since
        code=code("write_report") + checksum(TEMPLATES),
    script:
        "../scripts/write_report.py"
