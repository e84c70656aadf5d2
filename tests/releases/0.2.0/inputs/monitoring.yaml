note: The counts are synthetic.
network: voles.csv
size: 100
known:
  series: {table: counts.csv}
actions:
  Trap: {harvest: {Weasel: 0.4}}
