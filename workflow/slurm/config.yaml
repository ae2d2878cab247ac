# snakemake --profile workflow/slurm, for Snakemake 7. Add your site's --account and --partition to the sbatch line.
cluster: >-
  mkdir -p hecate-logs &&
  sbatch --parsable --job-name=hecate-{rule} --cpus-per-task={threads} --mem={resources.mem_mb}
  --time=120 --output=hecate-logs/%j.log
cluster-status: job-status
cluster-cancel: scancel
jobs: 200
max-status-checks-per-second: 5
latency-wait: 60
keep-going: true
rerun-incomplete: true
