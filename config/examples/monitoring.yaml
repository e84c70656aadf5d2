# A study that learns from counts over time. docs/series.md explains it.
title: Voles and weasels
note: The counts are synthetic.
network: monitoring/web.csv
model: [lotka_volterra, saturating]
size: 1000
known:
  series:
    table: monitoring/counts.csv
    events:
      - {at: 2008, until: 2012, harvest: {Weasel: 0.4}, sites: North}
actions:
  Trap weasels: {harvest: {Weasel: 0.4}}
goals: {Vole: up}
