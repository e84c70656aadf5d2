note: The counts are synthetic.
network: voles.csv
model: [lotka_volterra, saturating, allometric]
sampler: nuts
priors:
  kind: centred
  other_food: [Weasel]
  species:
    Vole: {mass: 0.03, turnover: 1}
    Weasel: {mass: 0.1}
known:
  series:
    - table: counts.csv
      time: year
      columns: [Vole, Weasel]
      where: {plot: [North, South]}
      site: plot
      counts: false
      outliers: 0.1
      start_from: North
      events:
        - {at: 2008, until: 2012, harvest: {Weasel: 0.4}, sites: {plot: North}}
    - table: transect.csv
      species: code
      value: density
      rename: {V: Vole}
      site_name: Transect
      detection: 1
      unmeasured: [Weasel]
actions:
  Trap: {harvest: {Weasel: 0.4}}
