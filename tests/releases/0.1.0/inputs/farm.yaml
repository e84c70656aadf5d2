network: web.csv
size: 100
priors:
  links:
    - {from: Fox, to: Rabbit, presence: 0.8}
actions:
  Hold: {control: {Fox: 0.5}}
