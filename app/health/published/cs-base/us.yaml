name: United States
source: Zhang et al. 2024
doi: 10.1016/j.jval.2024.06.013
divide_by: 148.385  # the size of the division value, which puts dead at 0
decrements:  # from level 2 on, on the latent scale of table 3
  MOB: [-3.22, -8.95, -15.40]
  VIS: [-3.25, -8.24, -14.55]
  HEA: [-3.45, -8.66, -14.76]
  COG: [-3.28, -8.19, -12.87]
  MOO: [-3.30, -7.89, -13.19]
  ANX: [-3.13, -7.44, -12.94]
  PAI: [-3.23, -7.54, -13.14]
  FAT: [-3.40, -7.65, -12.55]
  SOC: [-3.44, -7.56, -12.71]
  DAI: [-3.46, -7.65, -11.72]
  SEL: [-3.81, -7.54, -12.45]
  IND: [-3.83, -8.15, -12.50]
