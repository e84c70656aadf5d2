type: object
additionalProperties: false
required: [sets, systems, pulse, sizes, smc_budget, forecast_members]
properties:
  sets:
    type: object
    additionalProperties: false
    required: [set_1, set_2, set_3, set_4]
    properties:
      set_1: {$ref: "#/$defs/parts"}
      set_2: {$ref: "#/$defs/parts"}
      set_3: {$ref: "#/$defs/parts"}
      set_4: {$ref: "#/$defs/parts"}
  systems:
    type: object
    additionalProperties: false
    required: [three_species, semiarid]
    properties:
      three_species: {$ref: "#/$defs/system"}
      semiarid: {$ref: "#/$defs/system"}
  pulse:
    type: object
    additionalProperties: false
    required: [species, factor, watched, read_after, follow_for]
    properties:
      species: {type: string}
      factor: {type: number, minimum: 0, maximum: 1000000}
      watched: {type: string}
      read_after: {$ref: "#/$defs/time"}
      follow_for: {$ref: "#/$defs/time"}
  sizes:
    type: object
    additionalProperties: false
    required: [three_species, semiarid]
    properties:
      three_species: {$ref: "#/$defs/size"}
      semiarid:
        type: object
        additionalProperties: false
        required: [set_1, set_2, set_3, set_4]
        properties:
          set_1: {$ref: "#/$defs/sizes"}
          set_2: {$ref: "#/$defs/sizes"}
          set_3: {$ref: "#/$defs/sizes"}
          set_4: {$ref: "#/$defs/sizes"}
  smc_budget: {type: integer, minimum: 1, maximum: 1000000000}
  forecast_members: {type: integer, minimum: 10, maximum: 1000000}
$defs:
  parts:
    type: array
    minItems: 1
    uniqueItems: true
    items:
      enum: [positive_equilibrium, bounded_equilibrium, stable_equilibrium, bounded_trajectories, bounded_rates]
  system:
    type: object
    additionalProperties: false
    required: [prior, period, abundance, rates, initial]
    properties:
      prior:
        type: object
        additionalProperties: false
        required: [growth, strength]
        properties:
          growth: {$ref: "#/$defs/prior"}
          strength: {$ref: "#/$defs/prior"}
      period: {$ref: "#/$defs/time"}
      abundance: {$ref: "#/$defs/ranges"}
      rates: {$ref: "#/$defs/ranges"}
      initial: {$ref: "#/$defs/ranges"}
  prior:
    description: Give the lowest and the highest value, as in [0, 1].
    type: array
    minItems: 2
    maxItems: 2
    ascending: true
    items: {type: number, minimum: -1000000, maximum: 1000000}
  ranges:
    description: Give one [low, high] for all species, or one under each species' name.
    type: [array, object]
    items: {$ref: "#/$defs/side"}
    additionalProperties: {type: [array, "null"], items: {$ref: "#/$defs/side"}}
  side:
    description: A limit is a number, or null to leave that side open.
    type: [number, "null"]
  time: {type: number, exclusiveMinimum: 0, maximum: 1000}
  size: {type: integer, minimum: 100, maximum: 1000000}
  optional_size: {type: integer, minimum: 0, maximum: 1000000}
  sizes:
    type: object
    additionalProperties: false
    required: [auto]
    properties:
      auto: {$ref: "#/$defs/size"}
      repeat: {$ref: "#/$defs/optional_size"}
      smc: {$ref: "#/$defs/optional_size"}
      adaptive_smc: {$ref: "#/$defs/optional_size"}
