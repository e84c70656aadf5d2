type: object
additionalProperties: false
required: [prior, sizes, second_pair, rejection_budget, timing_draws, forecast]
properties:
  prior:
    type: object
    additionalProperties: false
    required: [growth, strength]
    properties:
      growth:
        description: Give the lowest and the highest growth rate, as in [0, 5].
        type: array
        minItems: 2
        maxItems: 2
        ascending: true
        items: {type: number, minimum: -1000000, maximum: 1000000}
      strength:
        description: Give the smallest and the largest size of a link, as in [0, 1].
        type: array
        minItems: 2
        maxItems: 2
        ascending: true
        items: {type: number, minimum: 0, maximum: 1000000}
  sizes:
    type: object
    additionalProperties: false
    required: [semiarid, phillip_island, reef]
    properties:
      semiarid: {$ref: "#/$defs/sizes"}
      phillip_island: {$ref: "#/$defs/sizes"}
      reef: {$ref: "#/$defs/sizes"}
  second_pair:
    description: Give 0, or from 250 to 1000000 particles.
    anyOf: [{const: 0}, {$ref: "#/$defs/analysed"}]
  rejection_budget: {type: integer, minimum: 1, maximum: 1000000000000000}
  timing_draws: {type: integer, minimum: 1000, maximum: 10000000000}
  forecast:
    type: object
    additionalProperties: false
    required: [horizon, members]
    properties:
      horizon: {type: number, exclusiveMinimum: 0, maximum: 1000}
      members: {type: integer, minimum: 10, maximum: 1000000}
$defs:
  sizes:
    type: object
    additionalProperties: false
    required: [rejection, smc, gibbs]
    properties:
      rejection: {type: integer, minimum: 0, maximum: 1000000}
      smc: {$ref: "#/$defs/analysed"}
      gibbs: {$ref: "#/$defs/analysed"}
  analysed:
    description: Sloppiness needs well over one model per parameter.
    type: integer
    minimum: 250
    maximum: 1000000
