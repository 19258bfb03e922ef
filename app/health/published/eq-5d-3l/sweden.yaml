name: Sweden (experience-based)
source: Burström et al. 2014
doi: 10.1007/s11136-013-0496-4
decrements:  # from level 2 on
  MO: [-0.0666, -0.1247]
  SC: [-0.0276, -0.0276]
  UA: [-0.1012, -0.1355]
  PD: [-0.0345, -0.0904]
  AD: [-0.0552, -0.2077]
terms:
  start: 0.9694
  N3: -0.0433
