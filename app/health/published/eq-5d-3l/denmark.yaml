name: Denmark
source: Wittrup-Jensen et al. 2009
doi: 10.1177/1403494809105287
decrements:  # from level 2 on
  MO: [-0.053, -0.411]
  SC: [-0.063, -0.192]
  UA: [-0.048, -0.144]
  PD: [-0.062, -0.396]
  AD: [-0.068, -0.367]
terms:
  constant: -0.114
