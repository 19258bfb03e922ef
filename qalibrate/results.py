"""What the functions give: results with data frames, and value sets that score."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from app.analysis.entry import MAIN_TABLE, Method
from app.analysis.layouts import method_layout
from app.analysis.report import result as report
from app.analysis.report.cautions import by_weight
from app.analysis.report.value_set_views import value_set_result
from app.analysis.trials.score.fit import ScoreOptions
from app.analysis.trials.score.method import SCORE
from app.analysis.trials.score.views import score_result
from app.cache_folders import prepare_matplotlib
from app.errors import InputError
from app.health import value_set as health
from app.health.notices import ASSUMPTION, NOTE
from app.tables.frames import frame_table, sheet_frame
from app.tables.mapping.stages import read_layout
from app.tables.reported_states import read_reported
from app.tables.sheet import check_writable
from app.tables.table import key, parse_state
from app.tables.writers import ending_warning, save_sheet
from qalibrate.display import as_html, as_text
from qalibrate.mappings import MappingLike, answers_as_keywords, as_mapping

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PARTS = ["estimate", "se", "low", "high"]


class QalibrateWarning(UserWarning):
    """A warning about something that has no place for it, such as a plain series or a saved file."""


def warn_of_ending(path: Path) -> None:
    """Points at the caller's own line, however many of this package's functions lie between."""
    if warning := ending_warning(path):
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(warning, QalibrateWarning, stacklevel=level)


def _coefficient_frame(coefficients: Mapping[str, Mapping[str, float | None]]) -> pd.DataFrame:
    rows = [[parts.get(part) for part in _PARTS] for parts in coefficients.values()]
    return pd.DataFrame(rows, pd.Index(list(coefficients), name="parameter"), _PARTS, dtype=float)


def _chosen_model_frame(model: Mapping[str, Any]) -> pd.DataFrame:
    """A time-to-death model lists its terms, and has normal intervals."""
    terms = pd.Index(model["terms"], name="parameter")
    frame = pd.DataFrame({"estimate": model["coefficients"], "se": model["se"]}, terms, dtype=float)
    margin = health.Z_95 * frame["se"]
    return frame.assign(low=frame["estimate"] - margin, high=frame["estimate"] + margin)


class Tables(Mapping[str, pd.DataFrame]):
    """A result's tables by name. Each is made when it is asked for, since some have millions of rows."""

    def __init__(self, downloads: Mapping[str, report.Download]) -> None:
        self._downloads = downloads

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(f"there is no table '{name}'; this result has {', '.join(self) or 'none'}")
        return sheet_frame(self._downloads[name].sheet)

    def __contains__(self, name: object) -> bool:
        return name in self._downloads

    def __iter__(self) -> Iterator[str]:
        return iter(self._downloads)

    def __len__(self) -> int:
        return len(self._downloads)

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {download.title}" for name, download in self._downloads.items())


class Result:
    """The result of an analysis. Read its `warnings` before its figures."""

    def __init__(self, result: report.Result) -> None:
        self._result = result

    @property
    def warnings(self) -> list[str]:
        """The heaviest first."""
        return [str(warning) for warning in by_weight(self._result.warnings)]

    @property
    def assumptions(self) -> list[str]:
        """What the figures rest on that these data cannot check."""
        return list(self._result.assumptions)

    @property
    def mapping(self) -> dict[str, Any]:
        """How the data became the layout; empty if they were in it. It serves again as `mapping`."""
        return dict(report.plain(self._result.data.get("mapping", {})))

    @property
    def methods(self) -> str:
        """A paragraph for a paper, made from the actual settings."""
        return self._result.methods

    @property
    def coefficients(self) -> pd.DataFrame:
        """By name: estimate, se, low and high, as in the command's JSON. NaN where one does not apply."""
        data = self.to_dict()
        if "coefficients" in data:
            return _coefficient_frame(data["coefficients"])
        if "models" in data and "model" in data:
            return _chosen_model_frame(data["models"][data["model"]])
        raise AttributeError(f"'{self._result.title}' has no coefficients; see its tables and to_dict()")

    @property
    def value_set(self) -> ValueSet | None:
        """None where the analysis gives no set."""
        found = self._result.value_set
        return None if found is None else ValueSet(replace(found, name=found.name or self._result.title))

    @property
    def tables(self) -> Tables:
        """Every download of the results page, as a data frame."""
        return Tables(self._result.downloads)

    @property
    def personal_sets(self) -> pd.DataFrame:
        """Each person's value set, by respondent."""
        return self._indexed("personal-sets", "respondent")

    @property
    def draws(self) -> pd.DataFrame:
        """Draws of the value set's coefficients, for probabilistic sensitivity analysis."""
        return self._indexed("draws", "draw")

    def _indexed(self, name: str, index: str) -> pd.DataFrame:
        if name not in self.tables:
            raise AttributeError(f"'{self._result.title}' gives no {name.replace('-', ' ')}")
        return self.tables[name].set_index(index)

    @property
    def charts(self) -> dict[str, str]:
        """The names that `plot` takes, with what each chart shows."""
        return {chart.name: f"{chart.title}. {chart.caption}" for chart in self._result.charts()}

    def plot(self, chart: str | None = None, *, figure: Figure | None = None) -> Figure:
        """One of `charts`, by default the first. To show it in a window, pass `figure=pyplot.figure()`."""
        prepare_matplotlib()
        from qalibrate.plots import plot

        for candidate in self._result.charts():
            if chart in (None, candidate.name):
                return plot(candidate, figure)
        wanted = f" '{chart}'" if chart else ""
        raise InputError(f"there is no chart{wanted}; this result has {', '.join(self.charts) or 'none'}")

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return self._result.json()

    def save(self, table: str, path: str | os.PathLike[str]) -> None:
        """Writes one of `tables` as .csv, .xlsx, .dta, .sav or .json."""
        if table not in self.tables:
            raise InputError(
                f"there is no table '{table}'; this result has {', '.join(self.tables) or 'none'}"
            )
        target = Path(path).expanduser()
        check_writable(target)
        save_sheet(target, self._result.downloads[table].sheet)
        warn_of_ending(target)

    def __repr__(self) -> str:
        return as_text(self._result)

    def _repr_html_(self) -> str:
        return as_html(self._result)


class ScoreResult(Result):
    """The user's table with a column more."""

    def __init__(self, result: report.Result, frame: pd.DataFrame | None, method: Method) -> None:
        super().__init__(result)
        self._frame = frame
        self._column = str(method.command.added_column)
        self._table = method.command.outputs[0].download

    @property
    def table(self) -> pd.DataFrame:
        """A frame keeps its index and its columns' types, unless its rows had to be rearranged."""
        scored = self.tables[self._table]
        if self._frame is None or len(self._frame) != len(scored):
            return scored
        # A column that had the new one's name is kept under the name that the warning gives.
        before = [name for name in self._frame.columns if key(str(name)) == self._column]
        taken = {key(str(name)) for name in self._frame.columns}
        renamed = [name for name in scored if key(str(name)).startswith(f"{self._column}_before")]
        unused = [name for name in renamed if key(str(name)) not in taken]
        frame = self._frame.rename(columns=dict(zip(before, unused, strict=False)))
        frame[self._column] = scored[self._column].to_numpy()
        if self._result.caveat:
            frame.insert(len(frame.columns), "warning", self._result.caveat, allow_duplicates=True)
        return frame

    def to_dict(self) -> dict[str, Any]:
        added = self.tables[self._table][self._column]
        return super().to_dict() | {self._column: report.plain(added.tolist())}


class DesignResult(Result):
    """A design with its report. Its warnings begin with what was assumed in reading it."""

    def __init__(self, result: report.Result, notes: Sequence[str] = ()) -> None:
        super().__init__(replace(result, warnings=[*notes, *result.warnings]))
        self._report = result

    @property
    def design(self) -> pd.DataFrame:
        """One row per task, in the layout that a study imports."""
        return self.tables["design"]

    def to_dict(self) -> dict[str, Any]:
        return self._report.json()


class ValueSet:
    """A fitted or published value set, or one from a file. Get one from a result or `load_value_set`."""

    def __init__(self, value_set: health.ValueSet) -> None:
        self._set = value_set

    @property
    def name(self) -> str:
        return self._set.name

    @property
    def citation(self) -> str:
        return self._set.citation

    @property
    def warnings(self) -> list[str]:
        """Those of the result that made it, the heaviest first."""
        said = [one.text for one in self._set.notices if one.weight != ASSUMPTION]
        return [self._set.caveat, *said] if self._set.caveat else said

    @property
    def assumptions(self) -> list[str]:
        return [one.text for one in self._set.notices if one.weight == ASSUMPTION]

    @property
    def anchored(self) -> bool:
        """False for latent coefficients, whose scale has no dead. They score nothing."""
        return self._set.anchored

    @property
    def coefficients(self) -> pd.DataFrame:
        """By name: estimate, se, low and high. Any further terms follow, named such as `term:N3`."""
        terms = {f"term:{name}": {"estimate": figure} for name, figure in self._set.terms.items()}
        return _coefficient_frame({**report.coefficients_json(self._set), **terms})

    @property
    def worst(self) -> float:
        """The value of the worst state."""
        return self.value("".join(map(str, self._set.instrument.worst)))

    def value(self, state: str | int) -> float:
        """The value of one state, such as 21345."""
        if not self.anchored:
            raise InputError("These coefficients are on a latent scale. Anchor them on dead first.")
        if self._set.caveat:
            warnings.warn(self._set.caveat, QalibrateWarning, stacklevel=2)
        self._warn()
        return self._set.value(parse_state(str(state), self._set.instrument))

    def score(self, data: pd.DataFrame | pd.Series[Any], *, mapping: MappingLike = None) -> pd.Series[float]:
        """Each row's utility, with the same index; NaN, and a `QalibrateWarning`, where there is none.

        A frame needs a column `state`, or one for each dimension. A series holds states.
        """
        if not isinstance(data, pd.DataFrame | pd.Series):
            raise TypeError("score takes a data frame or a series; for a file, use qalibrate.score")
        frame = data.to_frame("state") if isinstance(data, pd.Series) else data
        table = frame_table(frame, keep_empty_rows=True)
        if old := table.find("utility"):  # it is not overwritten here, so it needs no warning
            table = replace(table, columns={n: cells for n, cells in table.columns.items() if n != old})
        given = as_mapping(mapping)
        with answers_as_keywords(given):
            layout = method_layout(SCORE, self._set.instrument)
            table = read_layout(table, layout, given.of(MAIN_TABLE)).table
        if len(table) != len(data):
            raise InputError("this frame does not have one row for each state; use qalibrate.score")
        for warning in score_result(table, None, ScoreOptions(), self._set).warnings:
            warnings.warn(warning, QalibrateWarning, stacklevel=2)
        self._warn()
        utilities = read_reported(table, self._set.instrument).utilities(self._set)
        return pd.Series(utilities, index=data.index, name="utility")

    def plot(self, chart: str | None = None, *, figure: Figure | None = None) -> Figure:
        """The chart `decrements`, or `density`."""
        return self._shown().plot(chart, figure=figure)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file that the commands and `load_value_set` read."""
        self._shown().save("value-set", path)

    def _warn(self) -> None:
        """A bare number has no other place for what weighs more than a note."""
        for notice in self._set.notices:
            if notice.weight < NOTE:
                warnings.warn(notice.text, QalibrateWarning, stacklevel=3)

    def _shown(self) -> Result:
        return Result(value_set_result(self._set))

    def __repr__(self) -> str:
        return repr(self._shown())

    def _repr_html_(self) -> str:
        return self._shown()._repr_html_()
