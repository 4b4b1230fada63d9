from sgl.files import replacing
from sgl.report.page import render_page
from sgl.run.job import job
from sgl.run.paths import Paths
from sgl.run.storage.findings import stored_findings

with job(snakemake.log[0], snakemake.threads):
    paths = Paths(snakemake.params.config.value)

    page = render_page(paths.config.run, stored_findings(paths, check_files=False), paths.all_figures())

    with replacing(snakemake.output[0]) as scratch:
        scratch.write_text(page, encoding="utf-8")
