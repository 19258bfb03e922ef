name: Argentina
source: Augustovski et al. 2009
doi: 10.1111/j.1524-4733.2008.00468.x
decrements:  # from level 2 on
  MO: [-0.189, -0.272]
  SC: [-0.128, -0.209]
  UA: [-0.111, -0.067]
  PD: [-0.130, -0.209]
  AD: [-0.082, -0.135]
terms:
  O2: 0.003
  O3: -0.355
  Z2: -0.413
  Z3: 0.117
  C2_squared: 0.010
  C3_squared: -0.005
