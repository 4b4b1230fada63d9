# From the source to the design that all targets share.

import re
from itertools import chain
from types import SimpleNamespace

from sgl.download.credentials import CredentialFilter
from sgl.data.sources import ARCHIVES, Download
from sgl.download.model_issues import update_mark
from sgl.data.gcms.kept import has_lost_files
from sgl.run.gcm_inputs import whole_inputs

# NOAA answers bursts with 429. The limit is set here because a profile may be absent, or lose to --resources.
MOST_CONNECTIONS = 2
HAS_LIMIT = internals.limit_resource(workflow, "sgl_connections", MOST_CONNECTIONS)
# A download mostly waits, so it leaves the cores to other jobs. Without the limit, asking for all keeps others away.
DOWNLOAD_THREADS = 0 if HAS_LIMIT else 1024

internals.filter_messages(logger, CredentialFilter(chain.from_iterable(plan.config.data.mirrors.values())))

N_VARIABLES = max(len(plan.variables), 1)  # dynamical models need none
THREADS_FOR_FIELDS = min(N_VARIABLES, 4)  # a small job must not wait for all cores to be free
ANY_DOWNLOAD = Download("{source}", "{name}")
# A look ahead, since the two wildcards must be constrained as a pair.
ABSENT = "|".join(f"{download.source}/{re.escape(download.stem)}[.]mon[.]" for download in plan.to_download) or "(?!)"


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
    threads: DOWNLOAD_THREADS
    resources:
        mem_mb=memory(0.2, more_mb=600),
        runtime=minutes(60, more=60),
        # Two windows of CHIRPS at once would double the rate of requests.
        sgl_connections=lambda wildcards: MOST_CONNECTIONS if ARCHIVES[wildcards.source].is_by_month else 1,
    params:
        data=Tracked(plan.config.data.servers),
    script:
        "../scripts/download_variable.py"


rule download_gcm:
    """Fetch the start of a source's models that follows the predictors' last month, and list its files."""
    input:
        as_inputs(plan.all_variable_files()),
    output:
        f"{SHARED}/issues/{{gcm}}.json",
    log:
        f"{DOWNLOAD_LOGS}/gcms/{{gcm}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: DOWNLOAD_THREADS
    resources:
        mem_mb=memory(0.2, more_mb=600),
        runtime=minutes(0, more=600),
        sgl_connections=MOST_CONNECTIONS,  # since two of these jobs may share files
    params:
        wanted=models_wanted,
        # Snakemake does not watch a parameter of this type.
        servers=SimpleNamespace(data=plan.config.data.servers),
        fingerprints=lambda wildcards: plan.fingerprints(
            plan.all_variable_files() + [str(update_mark(plan.model_downloads[wildcards.gcm]))]
        ),
        has_lost_files=lambda wildcards: has_lost_files(f"{SHARED}/issues/{wildcards.gcm}.json"),
    script:
        "../scripts/download_gcm.py"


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
        data=Tracked(plan.config.data.only("start", "earliest", "end", "resolution")),
        gcms=Tracked(whole_inputs(list(plan.gcms.values()))),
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
    """Join one dynamical model's files, or a source's, and take the mean of the members."""
    input:
        lambda wildcards: as_inputs(plan.gcms[wildcards.gcm].files),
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
        fingerprints=lambda wildcards: plan.fingerprints(plan.gcms[wildcards.gcm].files),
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
    threads: THREADS_FOR_FIELDS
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
