name: Spain
source: Badia et al. 2001
doi: 10.1177/0272989X0102100102
decrements:  # from level 2 on
  MO: [-0.106, -0.430]
  SC: [-0.134, -0.309]
  UA: [-0.071, -0.195]
  PD: [-0.089, -0.261]
  AD: [-0.062, -0.144]
terms:
  constant: -0.024
  N3: -0.291
