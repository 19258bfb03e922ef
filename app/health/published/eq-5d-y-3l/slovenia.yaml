name: Slovenia
source: Prevolnik Rupel et al. 2021
doi: 10.1007/s40273-020-00994-4
decrements:  # from level 2 on
  MO: [-0.083, -0.305]
  SC: [-0.046, -0.221]
  UA: [-0.106, -0.322]
  PD: [-0.162, -0.463]
  AD: [-0.117, -0.380]
