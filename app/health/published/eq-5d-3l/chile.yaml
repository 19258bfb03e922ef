name: Chile
source: Zarate et al. 2011
doi: 10.1016/j.jval.2011.09.002
decrements:  # from level 2 on
  MO: [-0.108, -0.448]
  SC: [-0.118, -0.421]
  UA: [-0.126, -0.411]
  PD: [-0.110, -0.398]
  AD: [-0.100, -0.353]
terms:
  constant: -0.092
  C3_squared: 0.027
  X5: -0.049
