"""The `qalibrate` command."""
