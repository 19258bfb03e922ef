name: Poland
source: Golicki et al. 2010
doi: 10.1111/j.1524-4733.2009.00596.x
decrements:  # from level 2 on
  MO: [-0.052, -0.331]
  SC: [-0.054, -0.235]
  UA: [-0.046, -0.212]
  PD: [-0.057, -0.489]
  AD: [-0.026, -0.207]
terms:
  constant: -0.049
