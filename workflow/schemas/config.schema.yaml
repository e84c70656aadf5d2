# The keys that all studies share. Each study's own key is checked by the schema of its name.
type: object
additionalProperties: false
required: [scale, seed]
properties:
  scale:
    description: smoke is a quick test, standard judges most claims, and paper has the published sizes.
    enum: [smoke, standard, paper]
  seed:
    description: The seed is a whole number, 0 or more. Every job derives its own from it.
    type: integer
    minimum: 0
    maximum: 9223372036854775807
  outside_data:
    description: Write download, or give the folder that holds the data sets that we may not ship.
    type: [string, "null"]
    minLength: 1
  studies:
    description: List your own study files, with paths from the working folder, such as [island.yaml].
    type: [array, "null"]
    items: {type: string}
