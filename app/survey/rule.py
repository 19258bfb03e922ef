"""The contract of a quality rule."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from app.model import Frozen, Setting
from app.survey.context import Context

Share = Annotated[float, Field(gt=0, le=1)]
Action = Annotated[
    Literal["flag", "end", "note"],
    Field(title="If someone fails it"),
    Setting(
        labels=(
            ("flag", "Flag: leave them out of the results"),
            ("end", "End: also stop their survey"),
            ("note", "Note: only count them"),
        )
    ),
]


class Rule(Frozen):
    type: str
    action: Action = "flag"
    """Flag leaves people out of the results; end also stops their survey; note only counts them."""

    needs: ClassVar[tuple[str, ...]] = ()
    """The study must have a step of one of these types."""

    @property
    def title(self) -> str:
        return str(self.__doc__).partition("\n")[0]

    def why(self, context: Context) -> str:
        """Names the rule beside someone who fails it."""
        return self.title

    @abstractmethod
    def failed(self, context: Context) -> bool:
        """False also while the answers so far cannot tell."""
