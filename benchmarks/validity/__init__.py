"""Bias, coverage and warnings on simulated studies, under each model's assumptions and with them broken."""
