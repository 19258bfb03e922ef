name: China
source: Yang et al. 2022
doi: 10.1007/s40273-022-01216-9
decrements:  # from level 2 on
  MO: [-0.050, -0.183]
  SC: [-0.011, -0.127]
  UA: [-0.046, -0.170]
  PD: [-0.078, -0.267]
  AD: [-0.061, -0.172]
terms:
  constant: -0.012
  A3: -0.158
