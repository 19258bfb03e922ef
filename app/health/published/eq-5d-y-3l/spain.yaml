name: Spain
source: Ramos-Goñi et al. 2021
doi: 10.1016/j.jval.2021.10.013
decrements:  # from level 2 on
  MO: [-0.104, -0.2892]
  SC: [-0.0513, -0.1959]
  UA: [-0.1002, -0.2609]
  PD: [-0.1719, -0.4647]
  AD: [-0.1144, -0.3285]
