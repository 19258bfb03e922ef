"""The OPUF tasks one by one, as in section 4 of Schneider et al. Survey weights are not applied."""

from collections.abc import Iterator

import numpy as np

from app.analysis.models.opuf.fit import ConsistencyChecks, read_checks
from app.analysis.report.result import Block, Facts, Grid, LazyBlocks, Section, Tab, fixed, share
from app.analysis.report.summaries import histograms, known, summary_grid
from app.analysis.report.value_set_views import with_sampling
from app.health.states import Floats, dummies, level_table, representative_states
from app.methods.opuf_group import Answers, PersonalSets
from app.methods.opuf_search import BISECTIONS, DISTANCES
from app.tables.table import Table


def task_sections(table: Table, answers: Answers, sets: PersonalSets) -> Iterator[Section]:
    """Ranks and validation choices are shown if the table has their columns."""
    return answer_sections(answers, sets, read_checks(table, answers.instrument))


def answer_sections(answers: Answers, sets: PersonalSets, checks: ConsistencyChecks) -> Iterator[Section]:
    parts: list[tuple[str, Iterator[Block], Tab]] = [
        ("Level ratings", _ratings(answers, sets), "answers"),
        ("Ranking and weights", _weights(answers, checks.ranks), "answers"),
        ("Validation choices", _validation(checks.hits, checks.distances), "quality"),
    ]
    for title, part, tab in parts:
        if blocks := list(part):
            yield Section(title, blocks, tab=tab)
    yield Section("Position of dead", LazyBlocks(lambda: list(_dead(answers, sets))), tab="answers")


def _ratings(answers: Answers, sets: PersonalSets) -> Iterator[Block]:
    instrument = answers.instrument
    ratings = level_table(instrument.level_counts, answers.ratings)  # (n, D, level)
    if all(np.array_equal(ratings[:, 0], other, equal_nan=True) for other in ratings.swapaxes(0, 1)):
        names = instrument.level_names or [f"Level {n}" for n in range(1, instrument.level_counts[0] + 1)]
        series = {name: ratings[:, 0, level] for level, name in enumerate(names[1:-1], start=2)}
    else:
        series = {
            f"{dimension.id}{level}": ratings[:, d, level]
            for d, dimension in enumerate(instrument.dimensions)
            for level in range(2, len(dimension.levels))
        }
    if series:
        yield Facts([("Some levels out of order", share(sets.disordered.sum(), len(ratings)))])
        yield histograms("ratings", "Level ratings", series, "Rating (100 is the best level, 0 the worst)")
        yield summary_grid("Ratings", "Level", series)


def _weights(answers: Answers, ranks: Floats | None) -> Iterator[Block]:
    ids = answers.instrument.dimension_ids
    weights = answers.weights
    facts = [
        ("All weights equal", share((np.ptp(weights, axis=1) == 0).sum(), len(weights))),
        ("Some weight of 0", share((weights == 0).any(axis=1).sum(), len(weights))),
    ]
    grids = []
    if ranks is not None:
        ranked = ~np.isnan(ranks).any(axis=1)
        if ranked.any():
            ranks = ranks[ranked]
            points = weights[ranked]
            reverses = np.any(
                [(ranks[:, [d]] < ranks) & (points[:, [d]] < points) for d in range(len(ids))], (0, 2)
            )
            facts.append(
                ("Weights reverse the ranking (ties do not count)", share(reverses.sum(), len(ranks)))
            )
            rows = [
                [str(r), *(share(n, len(ranks)) for n in (ranks == r).sum(axis=0))]
                for r in range(1, len(ids) + 1)
            ]
            rows.append(["Mean rank", *(fixed(mean, 1) for mean in ranks.mean(axis=0))])
            grids.append(Grid("Ranking of the dimensions", ["Rank", *ids], rows, "Rank 1 matters most."))
    yield Facts(facts)
    yield from grids
    series = dict(zip(ids, weights.T, strict=True))
    if np.nanmax(weights) <= 100:
        yield histograms("weights", "Swing weights", series, "Weight")
    yield summary_grid("Weights", "Dimension", series)


def _validation(hits: Floats | None, distances: Floats | None) -> Iterator[Block]:
    if hits is None or not (scored := ~np.isnan(hits)).any():
        return
    if distances is None or np.isnan(distances[scored]).any():
        yield Facts([("Choices as predicted", share(np.nansum(hits), scored.sum()))])
        return
    ties = (~scored & ~np.isnan(distances)).sum()
    yield Facts(
        [
            ("Choices as predicted", share(np.nansum(hits), scored.sum())),
            ("Predicted ties, not counted", f"{ties:,}"),
        ]
    )
    nearest = np.abs(distances[..., None] - np.array(DISTANCES)).argmin(axis=-1)
    rows = []
    for n, target in enumerate(DISTANCES):
        at = scored & (nearest == n)
        if count := at.sum():
            rows.append(
                (f"About {target:g}", fixed(distances[at].mean()), f"{count:,}", share(hits[at].sum(), count))
            )
    header = ("Distance", "True mean", "Choices", "As predicted")
    yield Grid("Accuracy by distance", header, rows, "Distances are on each person's own scale from 0 to 1.")
    misses = (hits == 0).sum(axis=1)[scored.any(axis=1)]
    rows_by_person = [(str(n), share((misses == n).sum(), len(misses))) for n in range(len(DISTANCES) + 1)]
    yield Grid("Choices against the prediction", ("Number", "People"), rows_by_person)


def _shares_worse_than_dead(sets: PersonalSets) -> Floats:
    counts = sets.instrument.level_counts
    coefficients = sets.coefficients[sets.usable]
    terms = dummies(counts, representative_states(counts, np.random.default_rng(0))).T  # (P, states)
    batch = max(1_000_000 // terms.shape[1], 1)
    parts = np.split(coefficients, range(batch, len(coefficients), batch))
    return np.concatenate([(part @ terms < -1 - 1e-9).mean(axis=1) for part in parts])


def _dead(answers: Answers, sets: PersonalSets) -> Iterator[Block]:
    total = len(answers.weights)
    searched = answers.dead_state[:, 0] > 0
    worse = _shares_worse_than_dead(sets)
    facts = [
        ("Prefer the worst state to dead", share(len(known(answers.worst_vas)), total)),
        ("Prefer dead to the worst state", share(searched.sum() + len(known(answers.dead_vas)), total)),
    ]
    if searched.any():
        last = (worse[searched[sets.usable]] < 0.5**BISECTIONS).sum()
        facts.append(("Prefer dead only to the worst 3% of states", share(last, total)))
    yield Facts(facts)
    count = sets.instrument.state_count
    series = {"States worse than dead": worse * count} if count < 10_000 else {}
    series["Per cent of states"] = 100 * worse
    note = with_sampling("Among those with a value set.", sets.instrument)
    yield summary_grid("States worse than dead, by person", "", series, note=note)
    scales = {"Worst state, above dead": answers.worst_vas, "Dead, above the worst state": answers.dead_vas}
    scales = {name: values for name, values in scales.items() if len(known(values))}
    yield histograms(
        "dead", "Position of dead", {"Per cent of states worse than dead": 100 * worse} | scales, "0 to 100"
    )
    if scales:
        yield summary_grid("Dead-VAS", "Placed from 0 to 100", scales)
