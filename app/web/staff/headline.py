"""Which value set a selection's page opens with: each arm's before a pooled one, a mixed logit's first."""

from dataclasses import dataclass, replace
from functools import cached_property

from app.analysis.jobs import fitting
from app.analysis.report.result import Result
from app.analysis.sample.arm_sets import arms_of, arms_result, share_people
from app.analysis.sources.selection import Selection
from app.errors import InputError, TooLittleData
from app.store.jobs import Job
from app.web.installation import Installation
from app.web.staff.fit_pages import fitted
from app.web.staff.showing import ResultPage, reselected


def changed_options(selection: Selection) -> dict[str, object]:
    """Those that differ from their defaults. The page's form sends every option, changed or not."""
    if selection.model.slow:  # an address that names such a model has no options of a page
        return {}
    fields = selection.model.options.model_fields
    return {
        name: value
        for name, value in selection.options
        if value != fields[name].get_default(call_default_factory=True)
    }


def leading_job(site: Installation, shown: ResultPage) -> Job | None:
    """None if the page asks for something that the fit did not do, such as a fixed rate."""
    selection = shown.selection
    if selection is None or "mixed" not in selection.analysis.models:
        return None
    if selection.model.name != selection.analysis.default_model:
        return None
    if (job := fitting.leading_fit(site.database, selection, shown.study_id)) is None:
        return None
    return None if _unmet_options(selection, job) else job


def _unmet_options(selection: Selection, job: Job) -> list[str]:
    """Those that the page asks for, and the fit did not apply."""
    theirs, ours = job.parameters["options"], selection.options.model_dump(mode="json")
    asked = [name for name in changed_options(selection) if name not in ("by", "seed", "weights", "targets")]
    return [name for name in asked if theirs.get(name) != ours[name]]


def passed_over(site: Installation, shown: ResultPage) -> tuple[Job, list[str]] | None:
    """A converged mixed logit of the same people that does not lead, with the options that stop it."""
    selection = shown.selection
    if selection is None or "mixed" not in selection.analysis.models:
        return None
    free = replace(selection, settings=tuple(pair for pair in selection.settings if pair[0] != "rate"))
    for one in dict.fromkeys((selection.settings, free.settings)):
        if job := fitting.leading_fit(site.database, replace(selection, settings=one), shown.study_id):
            unmet = _unmet_options(selection, job)
            return (job, unmet) if unmet else None
    return None


@dataclass(frozen=True)
class Arm:
    name: str
    page: ResultPage
    """The selection, kept to this arm."""
    lead: ResultPage
    """Where its set comes from: that page, or a mixed logit's."""
    result: Result | None
    lacking: str = ""
    since: int = 0
    """People who have finished since its mixed logit was fitted."""


@dataclass(frozen=True)
class Headline:
    site: Installation
    shown: ResultPage
    wants_mixed: bool = True

    @cached_property
    def arm_pages(self) -> dict[str, ResultPage]:
        """Empty unless the selection has several arms."""
        selection = self.shown.selection
        if selection is None or not selection.analysis.gives_set:
            return {}
        settings = tuple(pair for pair in selection.settings if pair != ("by", "arm"))
        whole = replace(selection, settings=settings)
        arms = arms_of(selection.table)
        return {name: reselected(self.shown, whole.narrowed(filters)) for name, filters in arms.items()}

    @cached_property
    def arm_jobs(self) -> dict[str, Job]:
        found = {name: leading_job(self.site, page) for name, page in self.arm_pages.items()}
        return {name: job for name, job in found.items() if job}

    @property
    def every_arm_has_mixed(self) -> bool:
        """Otherwise a difference between models would pass for one between arms."""
        return bool(self.arm_pages) and len(self.arm_jobs) == len(self.arm_pages)

    @cached_property
    def arms(self) -> list[Arm]:
        return [self._arm(name, page) for name, page in self.arm_pages.items()]

    def _arm(self, name: str, page: ResultPage) -> Arm:
        assert page.selection is not None
        lead, since = page, 0
        if self.wants_mixed and self.every_arm_has_mixed:
            job = self.arm_jobs[name]
            lead, since = fitted(self.site, job), fitting.people_since(job, page.selection)
        try:
            return Arm(name, page, lead, lead.result, since=since)
        except InputError as reason:
            return Arm(name, page, lead, None, str(reason))

    @property
    def side_by_side(self) -> ResultPage:
        def compute() -> Result:
            results = {arm.name: arm.result for arm in self.arms if arm.result and arm.result.value_set}
            if not results or (selection := self.shown.selection) is None:
                raise TooLittleData("No arm has enough answers for a set of its own.")
            return arms_result(results, not share_people(selection.table, selection.analysis.person))

        query = self.shown.query + ("" if self.wants_mixed else "&lead=pooled")
        path = f"{self.shown.path}/arms"
        return replace(self.shown, path=path, compute=compute, query=query, selection=None, recipe=None)

    @property
    def report(self) -> ResultPage:
        """The arms side by side, with what the page says of each: its methods, or why it has no set."""
        page = self.side_by_side
        result = page.result
        each = (
            f"Arm ‘{arm.name}’: {arm.result.methods if arm.result else f'it has no set. {arm.lacking}'}"
            for arm in self.arms
        )
        methods = " ".join(["Each arm was fitted on its own.", *each])
        name = self.shown.selection.name if self.shown.selection else page.name
        whole = replace(result, title=f"{result.title}: {name}", methods=methods)
        return replace(page, name=f"{page.name}-arms", compute=lambda: whole)
