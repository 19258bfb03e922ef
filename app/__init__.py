"""Qalibrate: an open web app for valuing health states."""

__version__ = "0.1.0"
