type: object
additionalProperties: false
required:
  [connectance, webs, shown, training, noise_draws, further_ols_draws, large, variational_draws, comparison,
   posterior, disturbed, coverage]
properties:
  connectance: {type: number, minimum: 0.05, maximum: 0.45}
  webs:
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [name, guilds, capacity, hill, noise]
      properties:
        name:
          description: A web's name is letters and digits.
          type: string
          pattern: "^[A-Za-z0-9]+$"
        source:
          description: The paper's web of this name, or a new one from the niche model, which is the default.
          enum: [paper, niche]
        guilds: {$ref: "#/$defs/guilds"}
        capacity: {type: number, exclusiveMinimum: 0, maximum: 1000}
        hill:
          description: The lowest and the highest Hill exponent.
          type: array
          minItems: 2
          maxItems: 2
          items: {type: number, minimum: 1, maximum: 4}
        noise: {$ref: "#/$defs/noise"}
  shown: {type: string}
  training: {$ref: "#/$defs/training"}
  noise_draws: {$ref: "#/$defs/count"}
  further_ols_draws: {type: integer, minimum: 0}
  large:
    type: object
    additionalProperties: false
    required: [calls, noise_draws, posterior]
    properties:
      noise_draws: {$ref: "#/$defs/count"}
      calls:
        type: object
        additionalProperties: false
        required: [vi, ols]
        properties:
          vi: {$ref: "#/$defs/count"}
          ols: {$ref: "#/$defs/count"}
      posterior: {$ref: "#/$defs/posterior"}
  variational_draws: {type: integer, minimum: 20, maximum: 100000}
  comparison:
    type: object
    additionalProperties: false
    required: [data_sets, noise_draws, training]
    properties:
      noise_draws: {$ref: "#/$defs/count"}
      data_sets: {anyOf: [{$ref: "#/$defs/data_sets"}, {type: "null"}]}
      training: {type: array, minItems: 1, items: {$ref: "#/$defs/training"}}
  posterior: {$ref: "#/$defs/posterior"}
  disturbed: {$ref: "#/$defs/data_sets"}
  coverage:
    type: object
    additionalProperties: false
    required: [replicates, per_job, guilds, noise, training, posterior]
    properties:
      replicates: {type: integer, minimum: 2}
      per_job: {$ref: "#/$defs/count"}
      guilds: {$ref: "#/$defs/guilds"}
      noise: {$ref: "#/$defs/noise"}
      training: {$ref: "#/$defs/training"}
      posterior: {$ref: "#/$defs/posterior"}

$defs:
  count: {type: integer, minimum: 1}
  guilds: {type: integer, minimum: 5, maximum: 40}
  noise:
    description: Coefficients of variation of the observations.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, minimum: 0.01, maximum: 2}
  data_sets:
    description: Data sets are named after their web and noise, as in TN3_cv0.3.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: string}
  training:
    type: object
    additionalProperties: false
    required: [offspring, calls, generations]
    properties:
      offspring: {type: integer, minimum: 10, maximum: 10000}
      calls: {$ref: "#/$defs/count"}
      generations: {$ref: "#/$defs/count"}
  posterior:
    type: [object, "null"]
    additionalProperties: false
    required: [size, chains, max_steps]
    properties:
      size: {type: integer, minimum: 20, maximum: 100000}
      chains: {type: integer, minimum: 4, maximum: 1024}
      max_steps: {type: integer, minimum: 8}
