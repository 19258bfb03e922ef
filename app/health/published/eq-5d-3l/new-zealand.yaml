name: New Zealand (VAS)
source: Devlin et al. 2003
doi: 10.1002/hec.741
decrements:  # from level 2 on
  MO: [-0.0753, -0.1506]
  SC: [-0.0714, -0.1428]
  UA: [-0.0136, -0.0272]
  PD: [-0.0798, -0.1596]
  AD: [-0.092, -0.184]
terms:
  constant: -0.2041
  N3: -0.2165
