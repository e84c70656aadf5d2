standard:
  growth: [0, 5]
