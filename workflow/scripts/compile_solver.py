from sgl.run.job import job
from sgl.solver.warm_up import compile_kernels

with job(snakemake.log[0], snakemake.threads):
    compile_kernels(with_descent=False)  # which few runs need
