name: Germany
source: Greiner et al. 2005
doi: 10.1007/s10198-004-0264-z
decrements:  # from level 2 on
  MO: [-0.099, -0.327]
  SC: [-0.087, -0.174]
  UA: [0.000, 0.000]
  PD: [-0.112, -0.315]
  AD: [0.000, -0.065]
terms:
  constant: -0.001
  N3: -0.323
