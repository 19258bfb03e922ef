"""Instruments, health states and value sets."""
