title: Cats and rats on Phillip Island
note: The web and its uncertain links are those of Rendall et al. 2021. The numbers, the response and the actions are illustrations, not field data.

network: ../networks/phillip_island.csv

priors:
  kind: balanced
  species:
    Red fox: {lifespan: [2, 5]}
    Feral cat: {lifespan: [2, 6]}
    Black rat: {lifespan: [0.5, 1]}
    House mouse: {lifespan: [0.25, 0.5]}
    European rabbit: {lifespan: [1, 2]}
    Little penguin: {lifespan: [5, 8]}
    Short-tailed shearwater: {lifespan: [10, 20]}
    Eastern barred bandicoot: {lifespan: [1, 3]}
    Woodlands: {lifespan: [20, 80]}
    Toxoplasmosis: {needs: Feral cat}
  # The 13 links that Rendall et al. call uncertain. A network can also mark them itself, with +? and -?.
  links:
    - {from: [Black rat, House mouse], to: [Little penguin, Short-tailed shearwater], presence: 0.5}
    - {from: [Feral cat, Myxoma and calici, Raptors], to: European rabbit, presence: 0.5}
    - {from: [European rabbit, Eastern barred bandicoot], to: Raptors, presence: 0.5}
    - {from: Eastern barred bandicoot, to: Black rat, presence: 0.5}
    - {from: Black rat, to: House mouse, presence: 0.5}
    - {from: Little raven, to: Short-tailed shearwater, presence: 0.5}
    - {from: Raptors, to: Eastern barred bandicoot, presence: 0.5}

known:
  absent: Red fox
  equilibrium:                      # head counts; the other species are in multiples of today's
    Red fox: [100, 200]             # as they once were
    Feral cat: [150, 400]
    Black rat: {log_uniform: [5000, 50000]}
    European rabbit: {log_uniform: [20000, 200000]}
    Little penguin: {normal: [35000, 4000]}
    Short-tailed shearwater: [1000000, 1500000]
    Eastern barred bandicoot: [200, 600]
  responses:
    - {eradicate: Red fox, after: 5, rose: [Little penguin, European rabbit]}

actions:
  Remove cats:
    eradicate: Feral cat
  Control rats:
    control: {Black rat: 0.2}
  Remove cats and control rats:
    eradicate: Feral cat
    control: {Black rat: 0.2}

goals: [Little penguin, Short-tailed shearwater, Eastern barred bandicoot, Woodland birds]

horizon: 10
size: 5000
