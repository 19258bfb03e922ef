name: Australia
doi: 10.1186/s12955-025-02402-x
decrements:  # from level 2 on
  MO: [-0.025, -0.071]
  SC: [-0.023, -0.079]
  UA: [-0.052, -0.146]
  PD: [-0.123, -0.298]
  AD: [-0.097, -0.264]
