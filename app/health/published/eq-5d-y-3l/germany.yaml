name: Germany
source: Kreimeier et al. 2022
doi: 10.1007/s40273-022-01143-9
decrements:  # from level 2 on
  MO: [-0.0242, -0.1175]
  SC: [-0.0191, -0.145]
  UA: [-0.0837, -0.1993]
  PD: [-0.1337, -0.419]
  AD: [-0.1254, -0.4019]
