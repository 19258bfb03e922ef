"""Which people and which analysis: all that an address says about a page of results."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypedDict, cast, get_args, get_origin
from urllib.parse import urlencode

from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from app.analysis.entry import MAIN_TABLE, Inputs, Method, Model, TableInput, ValueSetInput
from app.analysis.methods import METHODS
from app.analysis.report.cautions import UNUSED_OPTION, notice_of
from app.analysis.report.result import Download, Result, Section
from app.analysis.run import rows_kept, with_mapping
from app.analysis.sample.filters import (
    MOST_GROUPS,
    Filter,
    groups,
    has_too_many_values,
    limited_to,
    matching,
    untested,
)
from app.analysis.sources.archive import Manifest, Recipe
from app.analysis.sources.cache import Cache
from app.analysis.sources.reproduction import input_tables
from app.analysis.sources.statements import Statements
from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.health.value_set import ValueSet
from app.model import Frozen
from app.shortening import first_few
from app.survey.staff_numbers import plain_number
from app.tables.documents import validated
from app.tables.mapping.model import FileMapping
from app.tables.sheet import Sheet
from app.tables.table import Table

Query = list[tuple[str, str]]

SAME_PEOPLE = "same"
"""In an address, chooses a study's own answers as a further table."""

_results: Cache[Result] = Cache(24)
_groupings: Cache[dict[str, list[list[Filter]]]] = Cache(24)


class OptionInputs(TypedDict, total=False):
    """What the options of the same names refer to."""

    value_set: ValueSet
    survival: Table


Named = OptionInputs  # its released name


class Dataset(ABC):
    """A study's answers, or an uploaded file."""

    title: str
    instrument: Instrument | None
    methods: list[Method]
    simulated = False

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """Changes whenever the data do."""

    @property
    def query(self) -> Query:
        """What an address must say to choose these data."""
        return []

    @abstractmethod
    def people(self) -> Table:
        """The table on which conditions are tested."""

    @abstractmethod
    def characteristics(self) -> list[str]:
        """Its columns that describe people."""

    @abstractmethod
    def table(self, method: Method, kept: Table) -> Table:
        """In the method's layout, for those rows of `people` that are kept."""

    def not_asked(self, method: Method, kept: Table) -> int:
        """How many of these people were never asked the method's steps."""
        return 0

    def why_empty(self) -> str:
        return "There are no rows."

    def downloads(self, selection: "Selection") -> dict[str, Download]:
        return {}

    @abstractmethod
    def describe(self, kept: Table) -> list[Section]:
        """Who these people are."""

    def offered(self, option: str) -> dict[str, str] | None:
        """The values to choose from, with their labels, for an option that depends on the data."""
        columns = {"by": self.groupings, "weights": self.characteristics}.get(option)
        return {name: name for name in columns()} if columns else None

    def named(self, options: Frozen) -> OptionInputs:
        return {}

    def offered_as(self, wanted: TableInput | ValueSetInput) -> dict[str, str]:
        """What may be chosen as a method's further input, with its labels."""
        if isinstance(wanted, TableInput) and self._supplier(wanted):
            return {SAME_PEOPLE: wanted.together}
        return {}

    def _supplier(self, wanted: TableInput) -> Method | None:
        return next((m for m in self.methods if wanted.same_people and m.name in wanted.layout_of), None)

    def further_input(
        self, wanted: TableInput | ValueSetInput, choice: str | None, selection: "Selection"
    ) -> Table | ValueSet | None:
        """`choice` is one of those that `offered_as` gives. Without one, nothing is pooled."""
        if not choice:
            return None
        if choice == SAME_PEOPLE and isinstance(wanted, TableInput) and (method := self._supplier(wanted)):
            return self.table(method, selection.kept)
        raise InputError(f"{wanted.name}: cannot be chosen for {self.title}")

    def provenance(self, kept: Table) -> str:
        """Opens the methods paragraph."""
        return ""

    def pooling(self, method: Method, kept: Table) -> str:
        """Follows it, with what holds for this method's answers only."""
        return ""

    def records(self, kept: Table) -> dict[str, Sheet | str]:
        """What an archive holds besides the analysed rows."""
        return {}

    def mapping(self) -> FileMapping:
        """How the researcher's file became the table."""
        return FileMapping()

    def groupings(self) -> dict[str, list[list[Filter]]]:
        def find() -> dict[str, list[list[Filter]]]:
            found = {column: groups(self.people(), column) for column in self.characteristics()}
            return {column: parts for column, parts in found.items() if len(parts) > 1}

        return _groupings.get(self.key, find)

    def ungrouped_note(self) -> str:
        """Names the columns that have too many values to be among the groupings."""
        rest = (column for column in self.characteristics() if column not in self.groupings())
        names = first_few((column for column in rest if has_too_many_values(self.people(), column)), 10)
        return names and f"Not offered, with more than {MOST_GROUPS} different values: {names}."


def _setting_names(method: Method, model: str | None) -> list[str]:
    if method.further_models:
        names = ["model", *method.model(model).options.model_fields]
    else:
        names = list(method.options.model_fields)
    return names + [one.name for one in method.inputs if one.name not in names]


def _is_model_of_another(method: Method, methods: Iterable[Method], model: str | None) -> bool:
    """A form that changes the method still sends the model that was chosen for the last one."""

    def has_it(one: Method) -> bool:
        option = one.options.model_fields.get("model")
        return model in (get_args(option.annotation) if option else one.models)

    return not has_it(method) and any(map(has_it, methods))


def _is_set(name: str, text: str) -> bool:
    """Whether it is some model's option, at other than its default. Forms send defaults too."""
    if name == "where":  # only a stored result is asked about these
        return True
    if name == "model":
        options = [method.options.model_fields.get(name) for method in METHODS.values()]
        defaults = {method.default_model for method in METHODS.values()}
        return text not in defaults | {option.default for option in options if option}
    models = [model for method in METHODS.values() for model in method.models.values()]
    fields = [model.options.model_fields[name] for model in models if name in model.options.model_fields]
    return bool(fields) and not any(_is_default(field, text) for field in fields)


def _is_default(field: FieldInfo, text: str) -> bool:
    default = field.get_default(call_default_factory=True)
    if isinstance(default, tuple):
        return text.replace(" ", "") == ",".join(map(str, default))
    try:
        return bool(TypeAdapter(field.annotation or str).validate_python(text) == default)
    except ValidationError:
        return False


def unused_options(given: Iterable[tuple[str, str]], title: str) -> list[str]:
    """A warning that names those of these settings that the analysis with this title had no use for."""
    named = "; ".join(f"{name} ({text})" for name, text in given if _is_set(name, text))
    text = f"‘{title}’ did not use these options: {named}. Remove them, or choose a model that has them."
    return [UNUSED_OPTION.warning(text)] if named else []


def conditions_in_words(filters: Iterable[Filter]) -> list[str]:
    """All of these hold. Several values of one column are alternatives, and so share an entry."""
    parts: dict[object, str] = {}
    for one in filters:
        key = one.column if one.test == "=" else one
        parts[key] = f"{parts[key]} or {one.value or 'empty'}" if key in parts else one.words
    return list(parts.values())


def _typed(name: str, field: FieldInfo, text: str) -> str:
    """A number as a person typed it: 1.000 and 1,500 have two readings, so they are asked about."""
    kinds = {(get_args(one) or (one,))[0] for one in get_args(field.annotation) or (field.annotation,)}
    is_number = get_origin(field.annotation) not in (tuple, list) and kinds <= {int, float, type(None)}
    if not is_number or not any(map(str.isdigit, text)):
        return text
    try:
        return plain_number(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@dataclass(frozen=True)
class Selection:
    dataset: Dataset
    method: Method | None
    filters: tuple[Filter, ...] = ()
    settings: tuple[tuple[str, str], ...] = ()
    """The method's model, options and further inputs, as they were typed."""
    unused: tuple[tuple[str, str], ...] = ()
    """Options of other models and methods, which the result names."""

    @classmethod
    def parse(cls, dataset: Dataset, query: Iterable[tuple[str, str]]) -> Self:
        query = [(name, value.strip()) for name, value in query if value.strip()]
        given = dict(query)
        method = next((m for m in dataset.methods if m.name == given.get("method", m.name)), None)
        if method is None and dataset.methods:
            raise InputError(f"method: choose {', '.join(m.name for m in dataset.methods)}")
        filters = tuple(dict.fromkeys(Filter.parse(value) for name, value in query if name == "where"))
        if method and _is_model_of_another(method, dataset.methods, given.get("model")):
            names = [name for name in _setting_names(method, None) if name != "model"]
        else:
            names = _setting_names(method, given.get("model")) if method else []
        settings = tuple((name, given[name]) for name in names if name in given)
        unused = tuple(one for one in given.items() if one[0] not in (*names, "where") and _is_set(*one))
        return cls(dataset, method, filters, settings, unused)

    @property
    def query(self) -> str:
        method = [("method", self.method.name)] if self.method and len(self.dataset.methods) > 1 else []
        where = [("where", str(one)) for one in self.filters]
        return urlencode([*self.dataset.query, *method, *where, *self.settings, *self.unused])

    @property
    def name(self) -> str:
        parts = [self.dataset.title]
        if self.dataset.simulated:
            parts.append("simulated")
        return ", ".join([*parts, *conditions_in_words(self.filters)])

    @property
    def analysis(self) -> Method:
        if self.method is None:
            raise TooLittleData("This study has no steps that give a value set.")
        return self.method

    @property
    def model(self) -> Model:
        return self.analysis.model(dict(self.settings).get("model") if self.analysis.further_models else None)

    @cached_property
    def options(self) -> Frozen:
        if self.model.slow:
            raise InputError(
                f"model: the {self.model.title.lower()} is fitted in the background; "
                "start it from the page of results"
            )
        fields = self.model.options.model_fields
        typed = {name: _typed(name, fields[name], text) for name, text in self.settings if name in fields}
        return validated(self.model.options, typed)

    @cached_property
    def inputs(self) -> Inputs:
        found = dict(cast(Inputs, self.dataset.named(self.options)))
        for wanted in self.analysis.inputs:
            if wanted.name in found:
                continue
            given = self.dataset.further_input(wanted, dict(self.settings).get(wanted.name), self)
            if isinstance(given, Table) and isinstance(wanted, TableInput) and wanted.repeated:
                found[wanted.name] = [given]
            elif given is not None:
                found[wanted.name] = given
        return found

    @cached_property
    def kept(self) -> Table:
        people = self.dataset.people()
        return people.select(matching(people, self.filters)) if self.filters else people

    @cached_property
    def table(self) -> Table:
        if not len(self.kept):
            raise TooLittleData(
                "Nobody meets these conditions." if self.filters else self.dataset.why_empty()
            )
        return self.dataset.table(self.analysis, self.kept)

    def narrowed(self, filters: Iterable[Filter]) -> Self:
        filters = tuple(filters)
        replaced = {one.column for one in filters if one.test == "="}
        return replace(self, filters=(*(one for one in self.filters if one.column not in replaced), *filters))

    @property
    def description(self) -> Result:
        def compute() -> Result:
            return Result("The sample", {}, self.dataset.describe(self.kept) if len(self.kept) else [])

        return _results.get((self.dataset.key, self.filters), compute)

    def statements(self, unused: Iterable[str]) -> Statements:
        """`unused` are the warnings about options."""
        people, left_out = self.dataset.people(), ""
        if self.filters:
            left_out = rows_kept(people, self.kept, self.analysis.person)
        opening = [
            self.dataset.provenance(self.kept),
            limited_to(self.filters),
            left_out,
            self.dataset.pooling(self.analysis, self.kept),
        ]
        return Statements(
            opening=" ".join(filter(None, opening)),
            warnings=tuple(map(notice_of, [*untested(people, self.filters), *unused])),
            not_asked=self.dataset.not_asked(self.analysis, self.kept),
        )

    @property
    def result(self) -> Result:
        def compute() -> Result:
            result = self.analysis.result(
                self.table, self.dataset.instrument, self.options, self.inputs, self.model.name
            )
            title = self.model.title if self.analysis.further_models else self.analysis.title
            result = self.statements(unused_options(self.unused, title)).added_to(result)
            result = with_mapping(result, self.dataset.mapping())
            return replace(result, sections=[*result.sections, *self.description.sections]).named(self.name)

        chosen = tuple(dict(self.settings).get(one.name) for one in self.analysis.inputs)
        analysis = (self.analysis.name, self.model.name, self.options, chosen, self.unused)
        return _results.get((self.dataset.key, self.filters, analysis), compute)

    def recipe(self) -> Recipe:
        of_sets = [one.instrument for one in self.inputs.values() if isinstance(one, ValueSet)]
        manifest = Manifest(
            name=self.name,
            method=self.analysis.archive_name(self.model),
            options=self.options.model_dump(mode="json"),
            instrument=self.dataset.instrument or next(iter(of_sets), None),
            where=tuple(map(str, self.filters)),
            not_asked=self.dataset.not_asked(self.analysis, self.kept),
            mapping=self.dataset.mapping().said(),
        )
        tables = {MAIN_TABLE: self.table} | input_tables(self.analysis, self.inputs)
        return Recipe(manifest, tables, self.dataset.records(self.kept))
