note: Invented.
network: {file: networks/diets.csv, prey: rows}
priors: {kind: balanced, table: species.csv}
known: {efficiency: 0.2}
actions:
  Close the fishery: {press: {Trout: 0.15}}
gone_below: {Trout: 0.01}
