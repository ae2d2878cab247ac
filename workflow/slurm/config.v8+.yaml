# snakemake --profile workflow/slurm, for Snakemake 8 and later with snakemake-executor-plugin-slurm.
executor: slurm
default-resources:
  runtime: 120
  # slurm_account: your-account
  # slurm_partition: your-partition
jobs: 200
latency-wait: 60
keep-going: true
rerun-incomplete: true
