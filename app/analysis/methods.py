"""The registry: the analyses that run on tables, whether they are a study's or a user's own."""

from app.analysis.entry import Method
from app.analysis.models.anchoring.method import ANCHOR
from app.analysis.models.choices.method import PAIRS, TRIPLETS
from app.analysis.models.dead.method import DEAD
from app.analysis.models.opuf.method import OPUF
from app.analysis.models.ranks.method import RANKS
from app.analysis.models.tto.method import TTO
from app.analysis.models.tto_anchoring.method import TTO_ANCHOR
from app.analysis.trials.score.method import SCORE
from app.analysis.trials.survival.method import SURVIVAL
from app.analysis.trials.ttd.method import TTD

__all__ = ["METHODS", "Method"]

METHODS = {
    method.name: method
    for method in (
        OPUF,
        TTO,
        TRIPLETS,
        PAIRS,
        RANKS,
        DEAD,
        ANCHOR,
        TTO_ANCHOR,
        SCORE,
        TTD,
        SURVIVAL,
    )
}
