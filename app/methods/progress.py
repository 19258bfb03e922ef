"""How long computations report."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Told the share that is done, and what is going on. It may raise to stop the work."""
