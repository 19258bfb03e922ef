name: Netherlands
source: Lamers et al. 2006
doi: 10.1002/hec.1124
decrements:  # from level 2 on
  MO: [-0.036, -0.161]
  SC: [-0.082, -0.152]
  UA: [-0.032, -0.057]
  PD: [-0.086, -0.329]
  AD: [-0.124, -0.325]
terms:
  constant: -0.071
  N3: -0.234
