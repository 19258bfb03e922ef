"""Valuation methods: arrays in, frozen results out."""
