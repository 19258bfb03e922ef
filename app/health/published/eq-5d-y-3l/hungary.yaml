name: Hungary
source: Rencz et al. 2022
doi: 10.1007/s40273-022-01190-2
decrements:  # from level 2 on
  MO: [-0.054, -0.257]
  SC: [-0.038, -0.189]
  UA: [-0.078, -0.252]
  PD: [-0.133, -0.481]
  AD: [-0.083, -0.306]
