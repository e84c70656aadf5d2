type: object
additionalProperties: false
required: [data_sets, temperatures, one_community_at, folds, communities, sizes, max_evaluations, north_sea]
properties:
  data_sets: {type: array, uniqueItems: true, items: {enum: [ciliates, portal, north_sea]}}
  temperatures: {type: array, minItems: 1, uniqueItems: true, items: &temperature {type: integer, enum: [15, 17, 19, 21, 23, 25]}}
  one_community_at: {type: array, uniqueItems: true, items: *temperature}
  folds: {type: integer, minimum: 2, maximum: 10}
  communities: {description: "Give 6 to 53, or null for all.", type: [integer, "null"], minimum: 6, maximum: 53}
  sizes:
    type: object
    additionalProperties: false
    required: [signs, jars, one_community, portal]
    properties:
      signs: &size {type: integer, minimum: 100, maximum: 100000}
      jars: *size
      one_community: *size
      portal: *size
  max_evaluations: {type: integer, minimum: 1}
  north_sea:
    type: object
    additionalProperties: false
    required: [chains, warmup, draws, target_accept, max_depth, extensions]
    properties:
      chains: {type: integer, minimum: 2}
      warmup: {type: integer, minimum: 20}
      draws: {type: integer, minimum: 10}
      target_accept: {type: number, minimum: 0.5, exclusiveMaximum: 1}
      max_depth: {type: integer, minimum: 1, maximum: 15}
      extensions: {type: integer, minimum: 0}
