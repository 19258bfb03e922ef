name: Japan
source: Tsuchiya et al. 2002
doi: 10.1002/hec.673
decrements:  # from level 2 on
  MO: [-0.075, -0.418]
  SC: [-0.054, -0.102]
  UA: [-0.044, -0.133]
  PD: [-0.080, -0.194]
  AD: [-0.063, -0.112]
terms:
  constant: -0.152
