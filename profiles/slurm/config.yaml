# snakemake --profile profiles/slurm, after pip install snakemake-executor-plugin-slurm
executor: slurm
jobs: 100
latency-wait: 60
retries: 1 # a second attempt asks for twice the memory and time

# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition

# Most jobs take seconds, so each target's go in one submission, as do the shared steps. Forecasts stay apart.
groups:
  read_variable: fields
  compute_anomalies: fields
  build_design: fields
  prepare_target: target
  solve_path: target
  select_model: target
  draw_cv_error: target
  draw_maps: target
  verify_forecasts: verification
  draw_forecasts: verification
# The most that one submission asks for. Its jobs run side by side up to this.
cores: 4
