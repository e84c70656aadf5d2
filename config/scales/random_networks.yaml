standard:
  # `count` networks of each size. Each entry has jobs of its own, so a new entry recomputes no other.
  networks:
    - {sizes: 3-7, connectance: 0.5, count: 6}
    # The claim on the crossover's size rests on these.
    - {sizes: 8-9, connectance: 0.5, count: 20}
    - {sizes: 10, connectance: 0.5, count: 4}
    - {sizes: 12, connectance: 0.5, count: 1}
    - {sizes: 15, connectance: 0.5, count: 5}
    - {sizes: 3-10, connectance: 0.25, count: 5}
    - {sizes: 11-14, connectance: 0.25, count: 5}
    - {sizes: 3-9, connectance: 0.75, count: 5}
  networks_per_job: 10
  models: 1000
  caps: {rejection: 20000000, smc: 20000000, gibbs: 100000000}
  example_models: 5000
  large: {sizes: [20], models: 4800, cap: 100000000}

smoke:
  networks:
    - {sizes: 3-7, connectance: 0.5, count: 2}
  models: 500
  caps: {rejection: 200000, smc: 200000}
  example_models: 1000
  large: {sizes: [10], models: 500}

paper:
  networks:
    - {sizes: 3-9, connectance: 0.25, count: 1000}
    - {sizes: 3-9, connectance: 0.5, count: 1000}
    - {sizes: 3-9, connectance: 0.75, count: 1000}
    - {sizes: 10-15, connectance: 0.25, count: 100}
    - {sizes: 10-15, connectance: 0.5, count: 100}
    - {sizes: 10-15, connectance: 0.75, count: 100}
  caps: {rejection: 1000000000, smc: 20000000, gibbs: 1000000000}
  example_models: 10000
  large: {sizes: [20, 30, 50], cap: 20000000000}
