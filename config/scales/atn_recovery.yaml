standard:
  connectance: 0.15
  # A web whose `hill` has equal ends has known exponents. `noise` lists the CVs of its data sets.
  # Without `source: paper`, a new web is drawn from the niche model.
  webs:
    - {name: TN1, source: paper, guilds: 10, capacity: 1, hill: [1.3, 2], noise: [0.3, 0.7]}
    - {name: TN2, source: paper, guilds: 10, capacity: 1, hill: [1.3, 2], noise: [0.3, 0.7]}
    - {name: TN3, source: paper, guilds: 10, capacity: 1, hill: [1.3, 2], noise: [0.3, 0.7]}
    - {name: TN4, source: paper, guilds: 25, capacity: 10, hill: [1.5, 1.5], noise: [0.3]}
  # The data set of Figures 3 and 4.
  shown: TN3_cv0.3
  training: {offspring: 100, calls: 1, generations: 3000}
  # VI and OLS are fitted to this many draws of each data set's noise.
  noise_draws: 5
  # OLS is cheap, so on the small webs it is fitted to this many more.
  further_ols_draws: 7
  # For webs of more than 15 guilds.
  large:
    calls: {vi: 1, ols: 1}
    noise_draws: 6
    # It takes minutes, so only the paper scale samples it.
    posterior: null
  variational_draws: 1000
  comparison:
    # A list, or null for all those of up to 15 guilds.
    data_sets: null
    noise_draws: 3
    training:
      - {offspring: 50, calls: 1, generations: 3000}
      - {offspring: 200, calls: 1, generations: 3000}
  posterior: {size: 500, chains: 16, max_steps: 512}
  # These are also fitted to their test data, which span the disturbance.
  disturbed: [TN3_cv0.3]
  coverage:
    replicates: 6
    per_job: 3
    guilds: 10
    noise: [0.3, 0.7]
    training: {offspring: 100, calls: 1, generations: 3000}
    posterior: {size: 400, chains: 16, max_steps: 128}

smoke:
  webs:
    - {name: TN3, guilds: 6, capacity: 1, hill: [1.3, 2], noise: [0.3]}
  training: {offspring: 30, calls: 2, generations: 30}
  noise_draws: 2
  further_ols_draws: 1
  variational_draws: 50
  comparison:
    noise_draws: 1
    training:
      - {offspring: 15, calls: 1, generations: 30}
  posterior: {size: 50, chains: 4, max_steps: 8}
  coverage:
    replicates: 2
    guilds: 6
    training: {offspring: 30, generations: 30}
    posterior: {size: 50, chains: 4, max_steps: 8}

paper:
  training: {calls: 50}
  noise_draws: 3
  large:
    noise_draws: 5
    calls: {vi: 25, ols: 50}
    posterior: {size: 500, chains: 8, max_steps: 2048}
  variational_draws: 30000
  comparison:
    noise_draws: 1
    training:
      - {offspring: 50, calls: 50, generations: 3000}
      - {offspring: 200, calls: 100, generations: 3000}
  posterior: {size: 4000, chains: 64, max_steps: 1024}
  disturbed: [TN1_cv0.3, TN2_cv0.3, TN3_cv0.3]
  coverage:
    replicates: 50
    per_job: 10
