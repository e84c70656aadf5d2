note: Invented.
network: web.csv
size: 100
priors:
  kind: [balanced, qualitative]
actions:
  Hold: {control: {Fox: 0.5}}
  Cull: {pulse: {Fox: 0.5}}
goals: {Rabbit: up}
gone_below: 0.01
