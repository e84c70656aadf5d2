standard:
  # Each entry has jobs of its own, so a new entry recomputes no other.
  sizes: [2-30, 31-52, 53-70, 71-82, 83-92, 93-100]
  draws: 1000
  draws_per_job: 1000
  # The capped and the misprinted equations run at those of these sizes that are in `sizes`.
  variant_sizes: [2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 65, 80, 100]
  hatton:
    # Its uncapped curves are flat above this size, so there it runs only at `variant_sizes`.
    every_size_to: 50
    # For this setting alone, with its caps, whose toll comes late.
    further_sizes: [130, 160]
  caps:
    uniform: [1.0e-6, 1.0e-3]
    hatton: [0.5, 1.0]
  map:
    sizes: [10, 40]
    means: [-10, -3, -1, -0.3, -0.1, -0.03, -0.01, -0.003, 0, 0.03, 0.3]
    spreads: [0.0015, 0.005, 0.015, 0.05, 0.15, 0.58, 1.5, 5]
    draws: 100

smoke:
  sizes: [2-24]
  draws: 50
  hatton: {further_sizes: []}
  map:
    sizes: [5, 20]
    means: [-0.01, 0]
    spreads: [0.005, 0.58]
    draws: 25

paper:
  draws: 10000
  map:
    sizes: [10, 30, 100]
    draws: 1000
