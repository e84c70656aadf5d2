note: Invented.
network: {file: meadow.csv, groups: {Grazers: [Rabbit, Hare]}}
model: [lotka_volterra, gompertz]
priors:
  kind: balanced
  turnover: {log_uniform: [0.1, 10]}
  species:
    Fox: {lifespan: [2, 5], imported: {beta: [2, 8]}}
    Flea: {needs: [Fox]}
    Grazers: {turnover: {log_normal: [2, 0.5]}, crowding: 0.2, background: [0.1, 0.3]}
  links:
    - {from: Fox, to: Grazers, share: [0.2, 0.5]}
    - {from: Flea, to: Fox, presence: 0.8}
known:
  equilibrium: {Fox: {normal: [100, 10]}, Grazers: [500, 2000], Flea: 10000}
  not_populations: [Grass]
  responses:
    - {press: {Grass: up}, rose: Grazers}
actions:
  Cull, then trap:
    - {at: 0, until: 4, every: 1, pulse: {Fox: 0.5}}
    - {at: 5, harvest: {Fox: 0.2}}
  Feed: {press: {Grazers: 0.2}}
  Nudge: {press: {Grass: down}}
goals: [Grazers]
