note: SYNTHETIC DATA, invented for this example.
scale: natural
observations: {table: landings.csv, time: year, rename: {landed: Catch}}
simulators:
  Model set: {table: model_set.csv, simulator: model, driver: climate, rename: {tonnes: Catch}}
own_variation: true
priors: {own_variance: {Catch: 0.05}, observation_variance: 0.05, correlation_shape: 10, correlation_rate: 10}
