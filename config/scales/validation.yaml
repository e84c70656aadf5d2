# docs/validation.md explains these. The target needs `outside_data`.
standard:
  data_sets: [ciliates, portal, north_sea]
  # Every setting was chosen at 15, 19 and 23 °C, so only the other three test the aims.
  temperatures: [17, 21, 25]
  one_community_at: [19]
  folds: 5
  # Null takes them all.
  communities: null
  sizes: {signs: 4000, jars: 400, one_community: 200, portal: 2000}
  # For each fit to many jars. The chains go on while they disagree, as far as this allows.
  max_evaluations: 2000
  north_sea: {chains: 2, warmup: 250, draws: 1000, target_accept: 0.8, max_depth: 6, extensions: 0}

smoke:
  temperatures: [19]
  folds: 2
  communities: 6
  sizes: {signs: 100, jars: 100, one_community: 100, portal: 100}
  north_sea: {warmup: 20, draws: 20, max_depth: 3}

paper:
  temperatures: [15, 17, 19, 21, 23, 25]
  one_community_at: [15, 17, 19, 21, 23, 25]
  sizes: {signs: 20000, jars: 2000, one_community: 1000, portal: 10000}
  max_evaluations: 1000000
  north_sea: {chains: 4, draws: 2500, extensions: 2}
