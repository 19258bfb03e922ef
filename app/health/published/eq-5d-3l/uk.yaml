name: United Kingdom
source: Dolan 1997
doi: 10.1097/00005650-199711000-00002
decrements:  # from level 2 on
  MO: [-0.069, -0.314]
  SC: [-0.104, -0.214]
  UA: [-0.036, -0.094]
  PD: [-0.123, -0.386]
  AD: [-0.071, -0.236]
terms:
  constant: -0.081
  N3: -0.269
