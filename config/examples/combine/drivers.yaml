# ecosemble combine config/examples/combine/drivers.yaml --hold-out 2012 --out tested
note: SYNTHETIC DATA, invented for this example.
scale: natural

# With no sd, the errors are estimated.
observations: {table: landings.csv, rename: {landed: Catch}}

# One long table holds two simulators under three drivers. One of the six pairs was never run.
simulators:
  Model set: {table: model_set.csv, simulator: model, driver: climate, rename: {tonnes: Catch}}
