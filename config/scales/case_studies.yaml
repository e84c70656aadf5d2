standard:
  # Uniform priors on the growth rates and on the sizes of the links.
  prior: {growth: [0, 5], strength: [0, 1]}
  # Models from each sampler. With 0 for rejection, its cost is estimated.
  sizes:
    semiarid: {rejection: 10000, smc: 10000, gibbs: 10000}
    phillip_island: {rejection: 500, smc: 10000, gibbs: 40000}
    reef: {rejection: 0, smc: 10000, gibbs: 40000}
  # The paper says that 10,000 particles are too few for the reef, and 100,000 enough. A second pair of SMC's runs, of
  # this size, lets both be judged. With 0 there is none.
  second_pair: 100000
  # The most draws that one rejection run may make.
  rejection_budget: 200000000000
  # The draws over which rejection's speed is measured.
  timing_draws: 10000000
  # How far to forecast, and with how many members of each ensemble at most.
  forecast: {horizon: 3, members: 10000}

smoke:
  sizes:
    semiarid: {rejection: 300, smc: 300, gibbs: 300}
    phillip_island: {rejection: 5, smc: 300, gibbs: 500}
    reef: {smc: 300, gibbs: 500}
  second_pair: 250
  timing_draws: 100000
  forecast: {members: 100}

paper:
  sizes:
    phillip_island: {rejection: 100000, smc: 100000, gibbs: 100000}
    reef: {rejection: 20, smc: 100000, gibbs: 100000}
  second_pair: 10000
  forecast: {members: 100000}
