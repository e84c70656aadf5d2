standard:
  # Any of positive_equilibrium, bounded_equilibrium, stable_equilibrium, bounded_trajectories, bounded_rates.
  sets:
    set_1: [positive_equilibrium, stable_equilibrium]
    set_2: [bounded_equilibrium, stable_equilibrium]
    set_3: [bounded_trajectories]
    set_4: [bounded_trajectories, bounded_rates]
  # Tables S2 and S3. Ranges are one [low, high] for all species, or one for each; null leaves a side open.
  # Initial populations are drawn within `abundance`, unless `initial` gives their ranges.
  systems:
    three_species:
      prior: {growth: [-5, 5], strength: [0, 1]}
      period: 1
      abundance: {A: [5, 15], B: [0, 25], C: [0, 30]}
      rates: {A: [-1, 1], B: [-2, 2], C: [-6, 6]}
      initial: {}
    semiarid:
      prior: {growth: [-5, 5], strength: [0, 1]}
      period: 1
      abundance:
        Dingo: [10, 100]
        Mesopredators: [10, 500]
        Large herbivores: [10, 600]
        Small vertebrates: [50, 1000]
        Grass: [100, 1000]
        Invertebrates: [100, 1000]
        Fire: [0, 10]
        Soil: [0, 1000]
      rates: [-36, 12]
      initial: {}
  # At the end of the period, in semiarid Australia. Times are in years: 0.0959 is 35 days.
  pulse: {species: Dingo, factor: 0.5, watched: Small vertebrates, read_after: 0.0959, follow_for: 0.5}
  # Models from each sampler; 0 skips a run. `repeat` is a second, independent run of `auto`.
  sizes:
    three_species: 10000
    semiarid:
      set_1: {auto: 50000, smc: 2500}
      set_2: {auto: 20000, smc: 2500}
      set_3: {auto: 20000, smc: 10000, adaptive_smc: 10000}
      set_4: {auto: 50000, repeat: 0, smc: 500, adaptive_smc: 500}
  # The budget of an SMC run, in evaluations per particle.
  smc_budget: 200000
  # The most members of an ensemble that are forecast.
  forecast_members: 20000

smoke:
  systems:
    semiarid: {period: 0.1}
  sizes:
    three_species: 500
    semiarid:
      set_1: {auto: 500, smc: 0}
      set_2: {auto: 500, smc: 0}
      set_3: {auto: 500, smc: 0, adaptive_smc: 0}
      set_4: {auto: 500, repeat: 0, smc: 0, adaptive_smc: 0}
  forecast_members: 300

paper:
  sizes:
    semiarid:
      set_1: {smc: 50000}
      set_2: {auto: 50000, smc: 50000}
      set_3: {auto: 50000, smc: 50000, adaptive_smc: 50000}
      set_4: {repeat: 50000, smc: 50000, adaptive_smc: 50000}
  forecast_members: 50000
