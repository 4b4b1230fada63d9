from sgl.run.job import job
from sgl.solver.warm_up import compile_solver

with job(snakemake.log[0], snakemake.threads):
    compile_solver(with_descent=False)  # which few runs need
