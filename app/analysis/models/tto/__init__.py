"""Value sets from time trade-off values, alone or with pairs (the hybrid model)."""
