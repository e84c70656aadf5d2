title: Every key
note: Invented.
network: {file: uncertain.csv, rows: affected, twos: uncertain}
model: [lotka_volterra, sublinear, {name: Holling, function: "holling.py:growth"}]
priors:
  growth: [0, 5]
  strength: [0, 1]
  self_limitation: [0.5, 1]
  presence: 0.5
  handling: [0, 2]
  death: [1, 3]
  exponent: 0.75
  species:
    Fox: {growth: [0, 1], self_limitation: 0.2}
  links:
    - {from: Fox, to: [Rabbit], strength: [0.1, 0.4], presence: 0.8}
known:
  coexist: true
  absent: [Fox]
  equilibrium: {Rabbit: [0.1, null]}
  abundance: [0.01, 100]
  rates: [-5, 5]
  initial: [1, 10]
  period: 1
  subwebs: [{with: [Fox]}, {without: [Rabbit]}, {only: [Grass, Fox]}]
  responses:
    - {eradicate: Fox, after: 5, rose: Rabbit, fell: Grass}
    - {pulse: {Rabbit: 0.5}, after: 1, changed: {Grass: [1, 4]}}
  efficiency:
    - {predator: Rabbit, prey: Grass, share: 0.5}
actions:
  Cull: {pulse: {Rabbit: 0.5}, harvest: {Grass: 0.5}}
  Hold: {control: {Rabbit: 0.2}}
  Remove: {eradicate: [Rabbit]}
  Release: {introduce: {Fox: 0.1}}
horizon: 5
time_unit: years
size: 100
seed: 1
sampler: gibbs
max_evaluations: 1000000
