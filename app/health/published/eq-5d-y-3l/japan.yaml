name: Japan
source: Shiroiwa et al. 2021
doi: 10.1177/0272989X211001859
decrements:  # from level 2 on
  MO: [-0.040, -0.089]
  SC: [-0.018, -0.070]
  UA: [-0.038, -0.101]
  PD: [-0.077, -0.270]
  AD: [-0.049, -0.156]
terms:
  constant: -0.025
