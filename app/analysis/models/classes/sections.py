"""The sections of a result of latent classes."""

from dataclasses import replace

from app.analysis.models.choice_warnings import quality_blocks
from app.analysis.models.classes.compute import MOST_GROUPS, SMALLEST_GROUP
from app.analysis.models.classes.fit import ClassesFit
from app.analysis.report.fit_checks import fit_check_blocks
from app.analysis.report.result import Block, Facts, Grid, LazyBlocks, Section, between, fixed
from app.analysis.report.value_set_views import (
    coefficient_grid,
    decrement_chart,
    intervals,
    state_section,
    variants_grid,
)
from app.analysis.sample.size import left_out_facts
from app.analysis.sample.stored_weighting import restored_section
from app.health.value_set import ValueSet


def averaging_text(fit: ClassesFit) -> str:
    if len(fit.classes) == 1:
        return "With one class, the set is that of the pooled logit."
    what = "QALY" if fit.timed else "latent"
    text = f"The population's set is the mean of the classes' {what} coefficients, weighted by their shares."
    if left := [f"{one.name} ({one.share:.1%})" for one in fit.classes if one.value_set is None]:
        text += f" It leaves out {' and '.join(left)}, for want of a QALY scale."
    return text


def variants(fit: ClassesFit) -> dict[str, ValueSet]:
    if fit.ratio_of_means is None:
        return {}
    return {"Mean of the classes' sets": fit.value_set, fit.ratio_of_means.name: fit.ratio_of_means}


def class_sections(fit: ClassesFit) -> list[Section]:
    several = len(fit.classes) > 1
    drawn = [replace(fit.value_set, name="Population"), *(fit.class_sets if several else [])]
    chart = decrement_chart(drawn, "classes", "Decrement" if fit.timed else "Latent decrement")
    headline: list[Block] = [
        _facts(fit),
        coefficient_grid(fit.value_set, averaging_text(fit)),
        _shares_grid(fit),
        chart,
    ]
    sections = [
        Section("Latent classes", headline, tab="overview"),
        Section("How many classes", [_counts_grid(fit)], printed=True, tab="models"),
    ]
    if several:
        sections.append(Section("The classes' sets", _set_grids(fit), printed=True, tab="models"))
    if fit.timed:
        states = LazyBlocks(lambda: state_section(fit.value_set).blocks)
        sections.append(Section("Values of states", states, tab="models"))
    sections += [
        Section("Checks of fit", fit_check_blocks(*fit.checks), tab="models"),
        Section("Attention", quality_blocks(fit.quality), tab="quality"),
    ]
    if stored := fit.facts["weighting"]["blocks"]:
        sections.append(restored_section(fields for _, fields in stored))
    if several and fit.facts["profile"]:
        sections.append(Section("Who is in which class", [_profile_grid(fit)], tab="subgroups"))
    return sections


def _facts(fit: ClassesFit) -> Facts:
    chosen = "as asked" if fit.options.classes else f"by BIC, of 1 to {len(fit.counts)}"
    facts = [
        ("People used", f"{len(fit.stored.respondents):,}"),
        (f"Classes, {chosen}", str(len(fit.classes))),
    ]
    if fit.timed:
        span = between(fit.rate.get("low"), fit.rate.get("high")) or "fixed"
        facts += [
            ("Worst state", fixed(fit.value_set.worst)),
            (f"Discount rate of all classes ({span})", fixed(fit.rate["estimate"])),
        ]
    facts += [
        ("Choices", f"{fit.facts['observations']:,}"),
        ("Log likelihood", fixed(fit.summary["log_likelihood"], 1)),
        *left_out_facts(fit.facts["excluded"]),
    ]
    return Facts(facts)


def _shares_grid(fit: ClassesFit) -> Grid:
    rows = [
        [
            one.name,
            f"{one.share:.1%}",
            "{:.1%} to {:.1%}".format(*one.interval) if len(fit.classes) > 1 else "",
            f"{one.decisiveness:.0%}",
            *([fixed(one.value_set.worst) if one.value_set else "no QALY scale"] if fit.timed else []),
        ]
        for one in fit.classes
    ]
    header = ["Class", "Share", "95% interval", "Consistency", *(["Worst state"] if fit.timed else [])]
    note = "Consistency is how often a class takes the side that it favours. A coin gives 50%."
    return Grid("Shares of the classes", header, rows, note)


def _counts_grid(fit: ClassesFit) -> Grid:
    rows = [
        (
            f"{count['classes']}{' (shown)' if count['classes'] == len(fit.classes) else ''}",
            fixed(count["log_likelihood"], 1),
            str(count["parameters"]),
            fixed(count["bic"], 1),
            fixed(count["entropy"], 2),
            f"{count['smallest_share']:.1%}",
            f"{count['found_by']} of {count['starts']}",
        )
        for count in fit.counts
    ]
    header = (
        "Classes",
        "Log likelihood",
        "Parameters",
        "BIC",
        "Entropy",
        "Smallest class",
        "Starts at the best",
    )
    note = (
        f"A lower BIC is better; here it is lowest at {fit.best_by_bic}. Entropy is 1 if everyone's class is "
        "certain, and 0 if their choices say nothing of it."
    )
    return Grid("Fit by number of classes", header, rows, note)


def _set_grids(fit: ClassesFit) -> list[Block]:
    header, columns = ["Level"], [list(fit.instrument.parameters)]
    for one in fit.class_sets:
        header += [one.name, "95% interval"]
        columns += [[*map(fixed, one.coefficients)], intervals(one)]
    title = "Coefficients by class" if fit.timed else "Latent coefficients by class"
    grids: list[Block] = [Grid(title, header, list(zip(*columns, strict=True)))]
    if fit.timed:
        note = (
            "In the mean of the classes' sets each person counts alike. In the ratio of mean coefficients, "
            "which the mixed logit reports, classes that give more weight to full health count for more."
        )
        grids.append(variants_grid(variants(fit) | {one.name: one for one in fit.class_sets}, note))
    return grids


def _profile_grid(fit: ClassesFit) -> Grid:
    rows = [
        [row["column"], row["group"], f"{row['people']:,}", *(f"{share:.1%}" for share in row["shares"])]
        for row in fit.facts["profile"]
    ]
    note = (
        "Each group's mean chance of being in each class, given their choices. These columns were not in the "
        "model, so differences are understated where classes are uncertain. Groups of fewer than "
        f"{SMALLEST_GROUP} people are not shown, nor are columns with over {MOST_GROUPS} values."
    )
    header = ["Column", "Group", "People", *(one.name for one in fit.classes)]
    return Grid("Classes by characteristic", header, rows, note, text_columns=2)
