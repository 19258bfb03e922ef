"""What a result says about how its people were chosen. A stored fit keeps it from when it was started."""

from dataclasses import replace

from app import __version__
from app.analysis.report.cautions import caution_of
from app.analysis.report.result import Result
from app.analysis.sources.not_asked import with_not_asked
from app.health.notices import Notice
from app.model import Frozen


class Statements(Frozen):
    opening: str = ""
    """Of the methods paragraph: who took part, who was left out, and the conditions."""
    warnings: tuple[Notice, ...] = ()
    not_asked: int = 0
    version: str = __version__
    """Empty where it was not recorded."""

    def added_to(self, result: Result) -> Result:
        result = with_not_asked(result, self.not_asked)
        software = f"The software was {f'Qalibrate {self.version}'.strip()}."
        return replace(
            result,
            warnings=[*result.warnings, *map(caution_of, self.warnings)],
            methods=" ".join(filter(None, [self.opening, result.methods, software])),
        )
