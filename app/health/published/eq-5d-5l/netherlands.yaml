name: Netherlands
source: Versteegh et al. 2016
doi: 10.1016/j.jval.2016.01.003
decrements:  # from level 2 on
  MO: [-0.035, -0.057, -0.166, -0.203]
  SC: [-0.038, -0.061, -0.168, -0.168]
  UA: [-0.039, -0.087, -0.192, -0.192]
  PD: [-0.066, -0.092, -0.360, -0.415]
  AD: [-0.070, -0.145, -0.356, -0.421]
terms:
  constant: -0.047
