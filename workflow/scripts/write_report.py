from sgl.files import replacing
from sgl.report.page import render_page
from sgl.run.job import job
from sgl.run.paths import Paths
from sgl.run.storage.explorers import stored_explorers
from sgl.run.storage.findings import stored_findings

with job(snakemake.log[0], snakemake.threads):
    paths = Paths(snakemake.params.config.value)

    findings = stored_findings(paths, check_files=False)
    page = render_page(paths.config.run, findings, paths.all_figures(), stored_explorers(findings))

    with replacing(snakemake.output[0]) as scratch:
        scratch.write_text(page, encoding="utf-8")
