from ecosemble.fit.posterior import Effort
from ecosemble.numerics.streams import derived_seed
from ecosemble.papers.atn_recovery.recovery import calibrated
from ecosemble.papers.atn_recovery.study_files import read_data_set, write_fits
from ecosemble.pipeline.job import resumable_job
from ecosemble.progress import log

with resumable_job(snakemake):
    params, data, name = snakemake.params, read_data_set(snakemake.input[0]), snakemake.wildcards.fit
    observations = data.training if name == "smc" else data.test
    seed, effort = derived_seed(params.seed, "atn", data.name, name), Effort(**params.effort)
    fit = calibrated(data.ecosystem.web, observations, data.bounds, effort, seed, snakemake.threads)
    if not fit["converged"]:
        log.warning(
            f"{data.name}, {name}: THE POSTERIOR HAS NOT MIXED (R-hat {fit['rhat'].max():.3f}, "
            f"ESS {fit['ess'].min():.0f}). Raise max_steps in the settings of atn_recovery."
        )
    write_fits(data.name, {name: fit}, snakemake.output[0])
