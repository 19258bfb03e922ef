name: France
source: Chevalier and de Pouvourville 2013
doi: 10.1007/s10198-011-0351-x
decrements:  # from level 2 on
  MO: [-0.155, -0.372]
  SC: [-0.212, -0.326]
  UA: [-0.156, -0.189]
  PD: [-0.112, -0.265]
  AD: [-0.090, -0.204]
terms:
  N3: -0.174
