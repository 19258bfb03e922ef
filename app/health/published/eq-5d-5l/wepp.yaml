name: Western preference pattern
source: Olsen et al. 2018
doi: 10.1002/hec.3606
decrements:  # from level 2 on
  MO: [-0.040, -0.070, -0.170, -0.220]
  SC: [-0.040, -0.070, -0.170, -0.200]
  UA: [-0.030, -0.060, -0.160, -0.190]
  PD: [-0.060, -0.100, -0.250, -0.300]
  AD: [-0.060, -0.100, -0.250, -0.300]
terms:
  constant: -0.030
