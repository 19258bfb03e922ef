name: Australia
source: Viney et al. 2011
doi: 10.1016/j.jval.2011.04.009
decrements:  # from level 2 on
  MO: [-0.068, -0.374]
  SC: [-0.087, -0.267]
  UA: [-0.053, -0.139]
  PD: [-0.068, -0.449]
  AD: [-0.097, -0.397]
terms:
  constant: -0.105
  MO3*SC3: 0.064
  MO3*UA3: -0.025
  MO3*PD3: 0.092
  MO3*AD3: 0.013
  SC3*UA3: -0.055
  SC3*PD3: 0.090
  SC3*AD3: 0.105
  UA3*PD3: 0.025
  UA3*AD3: 0.043
  PD3*AD3: 0.185
  # The formula would put these states out of logical order.
  state_12133: 0.154
  state_12233: 0.101
  state_13133: 0.154
  state_13233: 0.101
  state_13332: 0.020
  state_13333: 0.020
  state_22133: 0.086
  state_22233: 0.033
  state_23133: 0.086
  state_23233: 0.033
  state_23332: -0.048
  state_23333: -0.048
  state_32133: -0.083
  state_32233: -0.136
  state_32333: -0.206
  state_33132: -0.045
  state_33133: -0.083
  state_33232: -0.098
  state_33233: -0.136
  state_33323: -0.199
  state_33332: -0.217
  state_33333: -0.217
