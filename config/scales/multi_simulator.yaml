# `warmup` and `draws` are for each chain. NUTS takes at most 2^max_depth steps for a draw.
# Chains that have not converged go on for as long again, up to `extensions` times.
standard:
  # A path to northseamsy.RData or to a folder of its CSVs, or download. Without one that fit is skipped.
  north_sea: null
  replicates: 40
  replicates_per_job: 20
  # Synthetic data sets on which the order of the uncertainties is measured.
  uncertainty_data_sets: 8
  # Prior draws for each step that fits the priors on the recovery times' correlations.
  fitting_draws: 4000
  nuts:
    recovery: {chains: 4, warmup: 400, draws: 2000, target_accept: 0.9, max_depth: 8, extensions: 2}
    priors: {chains: 4, warmup: 200, draws: 500, target_accept: 0.85, max_depth: 8, extensions: 2}
    end_of_fishing: {chains: 2, warmup: 300, draws: 2200, target_accept: 0.8, max_depth: 5, extensions: 3}
    uncertainty: {chains: 2, warmup: 40, draws: 60, target_accept: 0.8, max_depth: 4, extensions: 0}
    replicates: {chains: 2, warmup: 100, draws: 400, target_accept: 0.8, max_depth: 8, extensions: 5}
    north_sea: {chains: 4, warmup: 250, draws: 1500, target_accept: 0.85, max_depth: 8, extensions: 2}
smoke:
  replicates: 2
  uncertainty_data_sets: 2
  fitting_draws: 1000
  nuts:
    recovery: {chains: 2, warmup: 100, draws: 200, extensions: 0}
    priors: {chains: 2, warmup: 30, draws: 30, max_depth: 5, extensions: 0}
    end_of_fishing: {chains: 2, warmup: 20, draws: 20, max_depth: 3, extensions: 0}
    uncertainty: {warmup: 20, draws: 10, max_depth: 2}
    replicates: {warmup: 40, draws: 40, max_depth: 4, extensions: 0}
    north_sea: {chains: 2, warmup: 20, draws: 20, max_depth: 3, extensions: 0}
paper:
  replicates: 400
  uncertainty_data_sets: 16
  fitting_draws: 40000
  nuts:
    recovery: {draws: 10000}
    priors: {draws: 2500}
    end_of_fishing: {chains: 4, warmup: 500, draws: 2500, target_accept: 0.9, max_depth: 8}
    north_sea: {warmup: 500, draws: 2500}
