"""Latent coefficients anchored on the time trade-off values of a few states, as for the EQ-5D-Y."""
