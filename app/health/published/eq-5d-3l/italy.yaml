name: Italy
source: Scalone et al. 2013
doi: 10.1016/j.jval.2013.04.008
decrements:  # from level 2 on
  MO: [-0.076, -0.518]
  SC: [-0.100, -0.289]
  UA: [-0.085, -0.198]
  PD: [-0.098, -0.334]
  AD: [-0.095, -0.213]
terms:
  D1: 0.043
