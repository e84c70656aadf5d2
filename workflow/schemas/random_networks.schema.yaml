type: object
additionalProperties: false
required: [networks, networks_per_job, models, caps, example_models, large]
properties:
  networks:
    description: Figure 2 and the claims need an entry with a connectance of 0.5.
    type: array
    contains: {properties: {connectance: {const: 0.5}}}
    items:
      type: object
      additionalProperties: false
      required: [sizes, connectance, count]
      properties:
        sizes:
          description: Give a number of species, or a range such as 3-8.
          type: [integer, string]
          pattern: '^[0-9]+-[0-9]+$'
        connectance: {type: number, minimum: 0, maximum: 1}
        count: {type: integer, minimum: 1, maximum: 100000}
  networks_per_job: {type: integer, minimum: 1}
  models: {$ref: "#/$defs/models"}
  caps:
    type: object
    additionalProperties: false
    required: [rejection, smc, gibbs]
    properties:
      rejection: {$ref: "#/$defs/cap"}
      smc: {$ref: "#/$defs/cap"}
      gibbs: {$ref: "#/$defs/cap"}
  example_models: {$ref: "#/$defs/models"}
  large:
    type: object
    additionalProperties: false
    required: [sizes, models, cap]
    properties:
      sizes: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 2, maximum: 200}}
      models: {$ref: "#/$defs/models"}
      cap: {$ref: "#/$defs/cap"}
$defs:
  models: {type: integer, minimum: 100, maximum: 100000}
  cap:
    description: A cap is the most evaluations that one run may make.
    type: integer
    minimum: 10000
    maximum: 1000000000000000
