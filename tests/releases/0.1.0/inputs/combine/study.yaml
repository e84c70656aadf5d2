note: SYNTHETIC DATA, invented for this example.
scale: natural

observations:
  table: survey.csv
  sd: {Cod: 0.1, Sole: 0.15, Plaice: 0.1}

simulators:
  Size spectrum:
    table: size_spectrum.csv
    covariance: size_spectrum_covariance.csv
  Age structured:
    runs: age_structured_runs.csv
  Food web:
    table: food_web.csv
    sd: 0.1
    sums: {Flatfish: [Sole, Plaice]}

# These series change by about a tenth a year, which is less than the default expects.
priors: {truth_step_scale: 0.05, shared_variance: 0.01, individual_variance: 0.005}

questions:
  - cod in 2050 > cod in 2010
  - sole + plaice in 2050 > 2.5 * sole + plaice in 2020
  - cod in 2030 < 160
