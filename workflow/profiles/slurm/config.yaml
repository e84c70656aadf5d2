# snakemake --profile workflow/profiles/slurm. See docs/cluster.md.
executor: slurm
jobs: 100
# Without it, each job's threads are cut to the cores of the login node. With `jobs` set, it caps no total.
cores: 1200
# These two spare the login node, where hundreds of jobs are ready at once.
scheduler: greedy
max-jobs-per-timespan: 100/20s
retries: 2
keep-going: true
rerun-incomplete: true
# Seconds for which a shared file system may hide a new file.
latency-wait: 60
# For rules that do not call `needs`. Add slurm_account and slurm_partition here, if the cluster wants them.
default-resources:
  mem_mb: 2000 * attempt
  runtime: 30 * attempt
