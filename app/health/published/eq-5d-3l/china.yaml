name: China
source: Liu et al. 2014
doi: 10.1016/j.jval.2014.05.007
decrements:  # from level 2 on
  MO: [-0.099, -0.246]
  SC: [-0.105, -0.208]
  UA: [-0.074, -0.193]
  PD: [-0.092, -0.236]
  AD: [-0.086, -0.205]
terms:
  constant: -0.039
  N3: -0.022
