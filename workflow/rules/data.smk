# From the source to the design that all targets share.

from itertools import chain

from sgl.download.credentials import CredentialFilter
from sgl.data.sources import Download

# NOAA answers bursts with 429. The limit is set here because a profile may be absent, or lose to --resources.
MOST_CONNECTIONS = 2
HAS_LIMIT = internals.limit_resource(workflow, "sgl_connections", MOST_CONNECTIONS)

internals.filter_messages(logger, CredentialFilter(chain.from_iterable(plan.config.data.mirrors.values())))

N_VARIABLES = max(len(plan.variables), 1)  # dynamical models need none
ANY_DOWNLOAD = Download("{source}", "{name}")
# A look ahead, since the two wildcards must be constrained as a pair.
ABSENT = "|".join(f"{download.source}/{download.name}[.]" for download in plan.to_download) or "(?!)"


rule download_variable:
    """Fetch one file of an archive. One that exists has no rule, so nothing can delete it or fetch it again."""
    output:
        ANY_DOWNLOAD.path,
    log:
        f"{DOWNLOAD_LOGS}/{{source}}/{{name}}.log",
    wildcard_constraints:
        source=f"(?={ABSENT})[^/]+",
        name="[^/]+",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1 if HAS_LIMIT else 1024  # asking for every core keeps other downloads away
    resources:
        mem_mb=memory(0.2, more_mb=600),
        runtime=minutes(60, more=60),
        sgl_connections=1,
    params:
        data=Tracked(plan.config.data.only("mirrors", "timeout")),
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
        mem_mb=memory(1.5 * 7 / N_VARIABLES),
        runtime=minutes(5),
    params:
        data=Tracked(plan.config.data.only("start", "end", "resolution", "seed")),
        code=code("simulate_planet"),
    script:
        "../scripts/simulate_planet.py"


rule survey_inputs:
    """Settle the shared months and grid, and take the inputs' checksums."""
    input:
        as_inputs(plan.all_variable_files() + plan.all_gcm_files()),
    output:
        f"{SHARED}/survey.json",
    log:
        f"{LOGS}/_shared/survey_inputs.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.2),
        runtime=reading_minutes,
    params:
        data=Tracked(plan.config.data.only("start", "earliest", "end", "resolution", "gcms")),
        variables=Tracked(list(plan.variables.values())),
        # A function, so that it is worked out again once the downloads are there.
        fingerprints=lambda wildcards: plan.fingerprints(plan.all_variable_files() + plan.all_gcm_files()),
        code=code("survey_inputs"),
    script:
        "../scripts/survey_inputs.py"


rule read_variable:
    """Bring one variable to monthly means on the shared grid."""
    input:
        files=lambda wildcards: as_inputs(plan.variable_files(wildcards.variable)),
        survey=rules.survey_inputs.output[0],
    output:
        field=f"{SHARED}/monthly/{{variable}}.nc",
        guesses=f"{SHARED}/monthly/{{variable}}.json",
    log:
        f"{LOGS}/_shared/read_variable/{{variable}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.8 + 3 / N_VARIABLES),
        runtime=reading_minutes,
    params:
        variable=lambda wildcards: Tracked(plan.variables[wildcards.variable]),
        code=code("read_variable"),
    script:
        "../scripts/read_variable.py"


rule read_gcm:
    """Join one dynamical model's files, and take the mean of its members."""
    input:
        lambda wildcards: as_inputs(plan.gcm_files(wildcards.gcm)),
    output:
        means=f"{SHARED}/gcms/{{gcm}}.nc",
        guesses=f"{SHARED}/gcms/{{gcm}}.json",
    log:
        f"{LOGS}/_shared/read_gcm/{{gcm}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: math.ceil(attempt * (2 * BASE_MEMORY_MB + 3 * input.size_mb)),
        runtime=reading_minutes,
    params:
        gcm=lambda wildcards: Tracked(plan.gcms[wildcards.gcm]),
        fingerprints=lambda wildcards: plan.fingerprints(plan.gcm_files(wildcards.gcm)),
        code=code("read_gcm"),
    script:
        "../scripts/read_gcm.py"


rule compute_anomalies:
    """Deseasonalise and detrend every variable."""
    input:
        monthly=expand(rules.read_variable.output.field, variable=plan.variables),
    output:
        [f"{SHARED}/anomalies/{variable}.nc" for variable in plan.variables],
    log:
        f"{LOGS}/_shared/compute_anomalies.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=memory(3 / N_VARIABLES),
        runtime=minutes(2),
    params:
        code=code("compute_anomalies"),
    script:
        "../scripts/compute_anomalies.py"


rule build_design:
    """Stack the anomalies, one group of columns per grid point."""
    input:
        anomalies=rules.compute_anomalies.output,
        survey=rules.survey_inputs.output[0],
    output:
        design=f"{SHARED}/design.npy",
        columns=f"{SHARED}/columns.npz",
    log:
        f"{LOGS}/_shared/build_design.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(0.5),
        runtime=minutes(2),
    params:
        code=code("build_design"),
    script:
        "../scripts/build_design.py"
