title: Bringing dingoes back to semiarid Australia
note: The web is that of Baker, Gordon & Bode 2017. The numbers and the actions are illustrations, not field data.

network: ../networks/semiarid.csv

priors:
  kind: balanced
  species:
    Dingo: {turnover: [0.5, 1]}     # young raised per head and year
    Mesopredators: {turnover: [1, 2]}
    Large herbivores: {lifespan: [3, 6]}
    Small vertebrates: {turnover: [1, 4]}

known:
  not_populations: [Fire, Soil]
  equilibrium:                      # animals in a reserve of 1,000 km², and tonnes of grass
    Dingo: [60, 150]                # what they might reach: an action introduces them, so today there are none
    Mesopredators: [500, 2000]
    Large herbivores: [5000, 15000]
    Small vertebrates: {log_normal: [200000, 0.5]}
    Grass: [20000, 60000]

actions:
  Release dingoes:
    introduce: {Dingo: 20}
  Bait mesopredators for five years:
    - {at: 0, until: 4, every: 1, pulse: {Mesopredators: 0.5}}
  Halve mesopredators for good:
    control: {Mesopredators: 0.5}

goals: {Small vertebrates: up, Grass: up}
gone_below: {Dingo: 2}

horizon: 20
size: 5000
