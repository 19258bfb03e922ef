"""Latent classes, for pairs and split triplets."""
