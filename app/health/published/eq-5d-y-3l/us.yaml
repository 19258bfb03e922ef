name: United States
doi: 10.1016/j.jval.2025.11.003
decrements:  # from level 2 on
  MO: [-0.055, -0.152]
  SC: [-0.024, -0.117]
  UA: [-0.058, -0.148]
  PD: [-0.107, -0.266]
  AD: [-0.073, -0.238]
