"""Value health states from Python. Every analysis and design command is a function here.

    import qalibrate

    fit = qalibrate.fit_pairs(qalibrate.example("pairs"), instrument="eq-5d-5l")
    fit.warnings, fit.coefficients, fit.value_set, fit.to_dict()

Names are loaded on first use, so that the import itself takes no time.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from app import __version__
from app.errors import InputError, TooLittleData

if TYPE_CHECKING:
    from qalibrate.designs import (
        design_import,
        design_pairs,
        design_report,
        design_timed_pairs,
        design_triplets,
        design_tto,
    )
    from qalibrate.fits import (
        anchor,
        fit_dead,
        fit_opuf,
        fit_pairs,
        fit_ranks,
        fit_survival,
        fit_triplets,
        fit_ttd,
        fit_tto,
        fit_tto_anchor,
    )
    from qalibrate.mappings import Unsettled
    from qalibrate.results import DesignResult, QalibrateWarning, Result, ScoreResult, ValueSet
    from qalibrate.tools import compare, example, load_value_set, published_value_sets, reproduce, score

__all__ = [
    "DesignResult",
    "InputError",
    "QalibrateWarning",
    "Result",
    "ScoreResult",
    "TooLittleData",
    "Unsettled",
    "ValueSet",
    "__version__",
    "anchor",
    "compare",
    "design_import",
    "design_pairs",
    "design_report",
    "design_timed_pairs",
    "design_triplets",
    "design_tto",
    "example",
    "fit_dead",
    "fit_opuf",
    "fit_pairs",
    "fit_ranks",
    "fit_survival",
    "fit_triplets",
    "fit_ttd",
    "fit_tto",
    "fit_tto_anchor",
    "load_value_set",
    "published_value_sets",
    "reproduce",
    "score",
]

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("results", "mappings", "fits", "tools", "designs"):
                found = vars(import_module(f"qalibrate.{module}"))
                if name in found:
                    return found[name]
        if not name.startswith("_"):
            registered = import_module("qalibrate.registry").functions()
            if name in registered:
                return registered[name]
        raise AttributeError(f"module 'qalibrate' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return sorted({*__all__, *import_module("qalibrate.registry").functions()})
