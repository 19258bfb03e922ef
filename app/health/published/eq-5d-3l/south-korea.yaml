name: South Korea
source: Lee et al. 2009
doi: 10.1111/j.1524-4733.2009.00579.x
decrements:  # from level 2 on
  MO: [-0.096, -0.418]
  SC: [-0.046, -0.136]
  UA: [-0.051, -0.208]
  PD: [-0.037, -0.151]
  AD: [-0.043, -0.158]
terms:
  constant: -0.050
  N3: -0.050
