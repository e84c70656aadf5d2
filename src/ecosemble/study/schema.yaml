# The study file. docs/study.md explains each key. The kinds of event and of evidence add their own keys,
# and priors/distributions.py defines a range.
type: object
additionalProperties: false
required: [network]
description: A study names at least its network.
properties:
  title: {$ref: "#/$defs/text"}
  note: {$ref: "#/$defs/text"}
  network:
    description: Give the network's file, or its file with rows, prey, twos, upper or groups.
    type: [string, object]
    additionalProperties: false
    required: [file]
    properties:
      file: true
      rows: {enum: [affected, affecting]}
      prey: {enum: [rows, columns]}
      twos: {enum: [uncertain, strength, sign]}
      upper: {type: string}
      groups:
        description: "Under each group's name, list its species, such as Rodents: [Rat, Mouse]."
        type: object
        additionalProperties: {$ref: "#/$defs/names"}
  model:
    description: Name one model, or list up to 6 to compare.
    type: [string, object, array]
    minItems: 1
    maxItems: 6
    items: {$ref: "#/$defs/model"}
    additionalProperties: false
    required: [function]
    properties: &own_model
      name: {$ref: "#/$defs/text"}
      function: true
  priors:
    type: object
    properties:
      kind:
        description: Name a kind of prior, or list several to compare.
        type: [string, array]
        minItems: 1
        uniqueItems: true
        items: {description: Name a kind of prior., type: string}
      table: {description: Give the file of a table of species., type: string}
      presence: {$ref: "#/$defs/chance"}
      other_food: {$ref: "#/$defs/names"}
      species:
        description: Under each species' name, give its own ranges.
        type: object
        additionalProperties:
          description: "Give ranges by name, such as {growth: [0, 1]}."
          type: object
          properties:
            needs: {$ref: "#/$defs/names"}
          additionalProperties: {$ref: "#/$defs/range"}
      links:
        description: "List links as - {from: Cat, to: Rat, strength: [0, 1], presence: 0.5}."
        type: array
        items:
          description: A link has from and to, and a strength, a share or a presence.
          type: object
          additionalProperties: false
          required: [from, to]
          minProperties: 3
          properties:
            from: {$ref: "#/$defs/names"}
            to: {$ref: "#/$defs/names"}
            strength: {$ref: "#/$defs/range"}
            share: {$ref: "#/$defs/range"}
            paired: {description: Write true or false., type: boolean}
            presence: {$ref: "#/$defs/chance"}
    additionalProperties: {$ref: "#/$defs/range"}
  known:
    type: object
    additionalProperties: false
    properties:
      absent: {$ref: "#/$defs/names"}
      not_populations: {$ref: "#/$defs/names"}
      efficiency:
        description: "Give a share above 0, such as 0.2, or list - {predator: Cat, prey: Rat, share: 0.2}."
        type: [number, array]
        exclusiveMinimum: 0
        maximum: 1.0e+12
        items:
          description: "Write - {predator: Cat, prey: Rat, share: 0.2}."
          type: object
          additionalProperties: false
          required: [share]
          properties:
            predator: {$ref: "#/$defs/names"}
            prey: {$ref: "#/$defs/names"}
            share: {$ref: "#/$defs/positive"}
  actions:
    description: "Name up to 20 actions, such as Remove cats: {eradicate: Cat}."
    type: object
    maxProperties: 20
  goals:
    description: "Name the species that matter, each with up or down, such as {Petrel: up, Rat: down}."
    type: [object, array, string]
    items: {$ref: "#/$defs/text"}
    additionalProperties: {description: Write up or down., enum: [up, down]}
  gone_below:
    description: "Give the abundance below which a population is gone: one for all, or such as {Petrel: 2}."
    type: [number, object]
    exclusiveMinimum: 0
    maximum: 1.0e+12
    additionalProperties: {$ref: "#/$defs/positive"}
  horizon: {$ref: "#/$defs/time"}
  time_unit: {$ref: "#/$defs/text"}
  size:
    description: A study has from 100 to 1,000,000 models.
    type: integer
    minimum: 100
    maximum: 1000000
  seed: {description: "The seed is a whole number, 0 or more.", type: integer, minimum: 0}
  sampler: {enum: [auto, rejection, smc, adaptive_smc, gibbs, nuts]}
  max_evaluations: {description: "Give a whole number, such as 1e8.", type: integer, minimum: 1}
$defs:
  model:
    description: "Name a model, or give {name: ..., function: file.py:function}."
    type: [string, object]
    additionalProperties: false
    required: [function]
    properties: *own_model
  text: {description: Put text in quotes if it looks like a number., type: string, minLength: 1}
  names:
    description: Give a species' name or a list of them, in quotes if one looks like a number, yes or no.
    type: [string, array]
    minItems: 1
    items: {$ref: "#/$defs/text"}
  abundances:
    description: Give [low, high], or such a pair, a number or a distribution under each species' name.
    type: [array, object, number, "null"]
    items: {description: "Give [low, high], with null for an open side.", type: [number, "null"]}
    additionalProperties: {$ref: "#/$defs/abundances"}
  limits:
    description: Give [low, high], with null for an open side, or such a pair under each species' name.
    type: [array, object, "null"]
    items: {description: "Give [low, high], with null for an open side.", type: [number, "null"]}
    additionalProperties: {$ref: "#/$defs/limits"}
  chance: {description: "Give a chance above 0 and up to 1, such as 0.5.", type: number, exclusiveMinimum: 0, maximum: 1}
  factor: {description: "Give a number from 0 to 1e6: 0.2 leaves a fifth.", type: number, minimum: 0, maximum: 1.0e+6}
  positive: {description: Give a number above 0 and up to 1e12., type: number, exclusiveMinimum: 0, maximum: 1.0e+12}
  time: {description: "Give a time above 0, as a plain number.", type: number, exclusiveMinimum: 0, maximum: 1.0e+12}
