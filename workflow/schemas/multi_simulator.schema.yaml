type: object
additionalProperties: false
required: [north_sea, replicates, replicates_per_job, uncertainty_data_sets, fitting_draws, nuts]
properties:
  north_sea:
    description: Give a path to northseamsy.RData or to a folder of its CSVs, or download. False leaves it out.
    not: {const: true}
    type: [string, boolean, "null"]
    minLength: 1
  replicates: {type: integer, minimum: 2}
  replicates_per_job: {type: integer, minimum: 1}
  uncertainty_data_sets: {type: integer, minimum: 2}
  fitting_draws: {type: integer, minimum: 1000, maximum: 1000000}
  nuts:
    type: object
    additionalProperties: false
    required: [recovery, priors, end_of_fishing, uncertainty, replicates, north_sea]
    properties:
      recovery: {$ref: "#/$defs/effort"}
      priors: {$ref: "#/$defs/effort"}
      end_of_fishing: {$ref: "#/$defs/effort"}
      uncertainty: {$ref: "#/$defs/effort"}
      replicates: {$ref: "#/$defs/effort"}
      north_sea: {$ref: "#/$defs/effort"}
$defs:
  effort:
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
