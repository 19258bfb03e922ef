name: Indonesia
source: Fitriana et al. 2022
doi: 10.1007/s40273-022-01210-1
decrements:  # from level 2 on
  MO: [-0.1317, -0.2265]
  SC: [-0.1017, -0.1793]
  UA: [-0.1441, -0.2093]
  PD: [-0.1256, -0.2277]
  AD: [-0.1283, -0.2016]
terms:
  power: 1.9013
