name: Netherlands
source: Roudijk et al. 2022
doi: 10.1007/s40273-022-01192-0
decrements:  # from level 2 on
  MO: [-0.036, -0.191]
  SC: [-0.028, -0.139]
  UA: [-0.058, -0.211]
  PD: [-0.111, -0.363]
  AD: [-0.096, -0.314]
