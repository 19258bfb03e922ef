"""Kills of web processes, workers, backups and PostgreSQL during fieldwork, and a check of what is stored."""
