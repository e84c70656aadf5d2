type: object
additionalProperties: false
required: [sizes, draws, draws_per_job, variant_sizes, hatton, caps, map]
properties:
  sizes:
    type: array
    minItems: 1
    items:
      description: Give a number of species, or a range such as 2-40.
      type: [integer, string]
      pattern: '^[0-9]+-[0-9]+$'
  draws: {$ref: "#/$defs/draws"}
  draws_per_job: {type: integer, minimum: 1}
  variant_sizes: {type: array, uniqueItems: true, items: {$ref: "#/$defs/size"}}
  hatton:
    type: object
    additionalProperties: false
    required: [every_size_to, further_sizes]
    properties:
      every_size_to: {$ref: "#/$defs/size"}
      further_sizes: {type: array, uniqueItems: true, items: {$ref: "#/$defs/size"}}
  caps:
    type: object
    additionalProperties: false
    required: [uniform, hatton]
    properties:
      uniform: {$ref: "#/$defs/caps"}
      hatton: {$ref: "#/$defs/caps"}
  map:
    type: object
    additionalProperties: false
    required: [sizes, means, spreads, draws]
    properties:
      sizes:
        description: The map compares its largest size with its smallest, so it needs two or more.
        type: array
        minItems: 2
        uniqueItems: true
        items: {$ref: "#/$defs/size"}
      means: {type: array, minItems: 1, uniqueItems: true, items: {type: number, minimum: -1000, maximum: 1000}}
      spreads: {type: array, minItems: 1, uniqueItems: true, items: {type: number, minimum: 0, maximum: 1000}}
      draws: {$ref: "#/$defs/draws"}
$defs:
  size: {type: integer, minimum: 2, maximum: 200}
  draws: {type: integer, minimum: 10, maximum: 1000000}
  caps:
    description: Give up to three abundances below which per-capita growth stops rising.
    type: array
    maxItems: 3
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0, maximum: 1000}
