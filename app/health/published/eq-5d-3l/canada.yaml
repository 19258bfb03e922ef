name: Canada
source: Bansback et al. 2012
doi: 10.1371/journal.pone.0031115
decrements:  # from level 2 on
  MO: [-0.046, -0.322]
  SC: [-0.071, -0.224]
  UA: [-0.072, -0.105]
  PD: [-0.045, -0.298]
  AD: [-0.063, -0.280]
terms:
  constant: -0.111
