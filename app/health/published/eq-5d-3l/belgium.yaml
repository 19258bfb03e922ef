name: Belgium (VAS)
source: Cleemput 2010
doi: 10.1007/s10198-009-0167-0
decrements:  # from level 2 on
  MO: [-0.074, -0.148]
  SC: [-0.083, -0.166]
  UA: [-0.031, -0.062]
  PD: [-0.084, -0.168]
  AD: [-0.103, -0.206]
terms:
  constant: -0.152
  N3: -0.256
