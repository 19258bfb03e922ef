"""A method's entry in the registry. Its command, upload kind, API route, archive and function follow."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from app.analysis.report.carrying import carrying, with_population
from app.analysis.report.result import Result
from app.analysis.report.stored_fit import StoredFit
from app.analysis.sample.arms import arms_in, with_pooled_arms
from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.health.library import builtin_instrument, instrument_names
from app.health.value_set import ValueSet
from app.methods.progress import Progress
from app.model import Frozen
from app.tables.table import Slot, Table

MAIN_TABLE = "data"

Inputs = Mapping[str, Table | list[Table] | ValueSet]
"""What a method reads besides its main table, by the inputs' names."""


@dataclass(frozen=True)
class Input:
    name: str
    """The keyword by which `run` takes it, and its name as a flag and in an address."""
    help: str
    required: bool = False

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()


@dataclass(frozen=True, kw_only=True)
class TableInput(Input):
    slots: Mapping[str, Slot]
    layout_of: tuple[str, ...] = ()
    """The methods whose uploads fit. Without any, the table is an upload kind of its own."""
    repeated: bool = False
    """`run` takes a list of such tables."""
    filtered: bool = False
    """Its rows are people's, so the conditions on the main table apply to it too."""
    same_people: bool = False
    """A study offers it, from the answers of the people in the main table. Conditions follow their ids."""
    without: str = "None"
    """In a menu, the choice to do without it."""
    together: str = "Those of the same people"
    """In a study's menu, the choice to use it."""

    @property
    def request(self) -> str:
        return f"Upload a table for ‘{self.label}’, and choose it here. {self.help}"


@dataclass(frozen=True, kw_only=True)
class ValueSetInput(Input):
    with_draws: bool = False
    """Its uncertainty is carried on, so its draws are an input too, named NAME_draws."""

    @property
    def label(self) -> str:
        """A name such as `latent` does not say by itself what is chosen."""
        return f"{super().label.removesuffix(' set')} set"

    @property
    def draws_name(self) -> str:
        return f"{self.name}_draws"

    @property
    def request(self) -> str:
        return f"Choose a value set, saved or published. {self.help}"


@dataclass(frozen=True, kw_only=True)
class Background:
    """A slow model in two halves: a worker computes the fit and stores it, and pages show what was stored."""

    check: Callable[[Table, Instrument, Any], object]
    """Takes the table, the instrument and the options. It quickly refuses what cannot be fitted."""
    compute: Callable[[Table, Instrument, Any, Progress], StoredFit]
    show: Callable[[StoredFit, Instrument, Any], Result]

    def run(self, table: Table, instrument: Instrument, options: Frozen, progress: Progress) -> Result:
        return self.show(self.compute(table, instrument, options, progress), instrument, options)


@dataclass(frozen=True)
class Model:
    """One way to analyse a method's tables, with options of its own."""

    name: str
    title: str
    options: type[Frozen]
    run: Callable[..., Result]
    """Called like `Method.run`."""
    slow: bool = False
    """`run` also takes `progress`, and the web leaves it to the worker's job of the same name."""
    background: Background | None = None
    """How a slow model is fitted from the browser."""
    summary: str = ""
    """One sentence on when to choose it."""


@dataclass(frozen=True)
class OutputFile:
    """A flag that writes one of the result's downloads."""

    flag: str
    download: str
    help: str


VALUE_SET = OutputFile("output", "value-set", "Also write the value set: .csv, .xlsx, .dta, .sav or .json.")
PERSONAL_SETS = OutputFile("personal", "personal-sets", "Also write each person's value set.")
DRAWS = OutputFile("draws", "draws", "Also write the draws, for sensitivity analysis.")


@dataclass(frozen=True, kw_only=True)
class Command:
    """What a command needs that the method's inputs and options do not say."""

    summary: str = ""
    group: Literal["fit"] | None = "fit"
    """None puts it directly under `qalibrate`."""
    table_argument: str = "file"
    table_help: str = "CSV, TSV, Excel, Stata or SPSS."
    before_table: tuple[str, ...] = ()
    """The inputs that are arguments, not flags."""
    after_table: str | None = None
    """The repeated input that takes any further arguments."""
    outputs: tuple[OutputFile, ...] = ()
    ranges: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """Flags that take two values, with the options that those set."""
    help: Mapping[str, str] = field(default_factory=dict)
    """By flag, where the option's own description does not serve."""
    panels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Headings in the help, with their flags."""
    added_column: str | None = None
    """For a command that prints its first output, the user's table, in place of a report: the new column."""


def _instrument_needed(table: Table) -> Instrument:
    raise InputError("Choose the instrument that the states are on.")


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    columns: tuple[str, ...]
    """Likely names, by which a file's header is found."""
    options: type[Frozen]
    run: Callable[..., Result]
    """Takes the main table, the instrument and the options; then, by keyword, the inputs that were given."""
    steps: tuple[str, ...]
    """The task types whose answers it analyses."""
    slots: Callable[[Any], dict[str, Slot]]
    """The columns of its layout, for an instrument."""
    check: Callable[[Table, Any], object]
    """Reads a table without fitting it."""
    instrument_of: Callable[[Table], Instrument | None] = _instrument_needed
    person: str = "respondent"
    gives_set: bool = True
    has_instrument: bool = True
    """False where a value set decides it, or there are no states."""
    inputs: tuple[TableInput | ValueSetInput, ...] = field(default=(), hash=False)
    """What it reads besides the main table."""
    default_model: str = "standard"
    """The name of the model that `options` and `run` describe."""
    further_models: tuple[Model, ...] = ()
    command: Command = field(default=Command(), hash=False)

    @property
    def models(self) -> dict[str, Model]:
        default = Model(self.default_model, self.default_model.capitalize(), self.options, self.run)
        return {model.name: model for model in (default, *self.further_models)}

    def model(self, name: str | None = None) -> Model:
        if name and name not in self.models:
            raise InputError(f"model: choose {' or '.join(self.models)}")
        return self.models[name or self.default_model]

    def layout_slots(self, instrument: Instrument | None) -> dict[str, Slot]:
        """Where the columns are to define the instrument, none can be expected but the person's."""
        if instrument is None and self.instrument_of is not _instrument_needed:
            return {self.person: Slot(self.person.capitalize())} if self.person else {}
        return self.slots(instrument)

    def archive_name(self, model: Model) -> str:
        return self.name if model.name == self.default_model else f"{self.name}/{model.name}"

    @property
    def needs_instrument(self) -> bool:
        """Neither its columns nor a value set can tell the instrument."""
        has_set = any(isinstance(one, ValueSetInput) and one.required for one in self.inputs)
        return self.has_instrument and self.instrument_of is _instrument_needed and not has_set

    def result(
        self,
        table: Table,
        instrument: Instrument | None,
        options: Frozen,
        inputs: Inputs,
        model: str | None = None,
        progress: Progress | None = None,
    ) -> Result:
        """Every entrance ends here."""
        for one in self.inputs:
            if one.required and one.name not in inputs:
                raise TooLittleData(one.request)
        chosen = self.model(model)
        if chosen.slow:
            result = chosen.run(table, instrument, options, progress=progress or _unwatched, **inputs)
        else:
            result = chosen.run(table, instrument, options, **inputs)
        tables = [table]
        for name, given in inputs.items():
            if isinstance(given, ValueSet):
                result = carrying(result, given, "The latent set" if name == "latent" else "The value set")
            elif isinstance(given, Table | list):
                tables += given if isinstance(given, list) else [given]
        return self.stated(result, arms_in(*tables) if self.gives_set else ())

    def stated(self, result: Result, arms: Sequence[str]) -> Result:
        """With what every value set must say, whether it is fitted now or was stored."""
        if self.gives_set and result.value_set:
            named = instrument_sentence(result.value_set.instrument)
            result = replace(result, methods=f"{result.methods} {named}".strip())
        return with_population(with_pooled_arms(result, arms)) if self.gives_set else result


def instrument_sentence(instrument: Instrument) -> str:
    """For a methods paragraph. An instrument that was read from a file's columns has no name of its own."""
    ids = ", ".join(instrument.dimension_ids)
    if instrument.name != Instrument.model_fields["name"].default or instrument.has_wording:
        return f"The instrument was ‘{instrument.name}’ ({ids})."
    alike = [
        f"‘{one.name}’" for one in map(builtin_instrument, instrument_names()) if one.same_as(instrument)
    ]
    if alike:
        return f"The instrument had the dimensions and levels of {' and '.join(alike)} ({ids})."
    return f"The instrument had {len(instrument.dimensions)} dimensions ({ids})."


def _unwatched(share: float, message: str) -> None:
    pass
