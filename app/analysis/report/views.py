"""The views of a method's fit. A fit holds numbers; each view turns them into one part of a `Result`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from app.analysis.report.result import Download, Personal, Result, Section
from app.health.states import States
from app.health.value_set import ValueSet
from app.survey.context import Json

Fit = TypeVar("Fit")


@dataclass(frozen=True, kw_only=True)
class Views(Generic[Fit]):
    """Each is a function of the fit alone, and fits nothing. See `Result` for what the parts mean."""

    title: Callable[[Fit], str]
    json: Callable[[Fit], Json]
    sections: Callable[[Fit], Sequence[Section]]
    warnings: Callable[[Fit], Sequence[str]] = lambda fit: []
    methods_text: Callable[[Fit], str] = lambda fit: ""
    downloads: Callable[[Fit], Mapping[str, Download]] = lambda fit: {}
    value_set: Callable[[Fit], ValueSet | None] = lambda fit: None
    personal: Callable[[Fit], Personal | None] = lambda fit: None
    reported: Callable[[Fit], States | None] = lambda fit: None
    variants: Callable[[Fit], Mapping[str, ValueSet]] = lambda fit: {}
    assumptions: Callable[[Fit], Sequence[str]] = lambda fit: []
    caveat: Callable[[Fit], str] = lambda fit: ""

    def result(self, fit: Fit) -> Result:
        result = Result(
            title=self.title(fit),
            data=self.json(fit),
            sections=self.sections(fit),
            value_set=self.value_set(fit),
            warnings=self.warnings(fit),
            downloads=self.downloads(fit),
            personal=self.personal(fit),
            methods=self.methods_text(fit),
            reported=self.reported(fit),
            variants=self.variants(fit),
            assumptions=self.assumptions(fit),
        )
        return result.with_caveat(self.caveat(fit))
