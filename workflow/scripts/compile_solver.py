from sgl.solver.warm_up import compile_kernels
from sgl.stages.job import job

with job(snakemake.log[0], snakemake.threads):
    compile_kernels()
