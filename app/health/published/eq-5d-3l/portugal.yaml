name: Portugal
source: Ferreira et al. 2014
doi: 10.1007/s11136-013-0448-z
decrements:  # from level 2 on
  MO: [-0.30543, -0.89017]
  SC: [-0.35397, -0.79608]
  UA: [-0.29849, -0.75906]
  PD: [-0.30633, -0.70274]
  AD: [-0.23328, -0.63208]
terms:
  D1: 0.43663
  I2: -0.24028
  I3_squared: 0.03358
