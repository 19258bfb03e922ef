# Published as 1.1351, a slope per level and a further step at levels 4 and 5 of each dimension.
# The same values are restated here as decrements from level 1, with full health as the start.
name: Canada
source: Xie et al. 2016
doi: 10.1097/MLR.0000000000000447
decrements:  # from level 2 on
  MO: [-0.0389, -0.0778, -0.1677, -0.2066]
  SC: [-0.0458, -0.0916, -0.1958, -0.2416]
  UA: [-0.0195, -0.0390, -0.1688, -0.1883]
  PD: [-0.0444, -0.0888, -0.2741, -0.3185]
  AD: [-0.0376, -0.0752, -0.2405, -0.2781]
terms:
  start: 0.9489
  Num45_squared: 0.0085
