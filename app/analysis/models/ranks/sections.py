"""The tables of a rank-ordered logit."""

from app.analysis.models.dead.views import verdict_section
from app.analysis.models.ranks import ranges
from app.analysis.models.ranks.cautions import ASPECTS
from app.analysis.models.ranks.fit import RanksFit
from app.analysis.report.fit_checks import fit_check_blocks
from app.analysis.report.precision import precision_sections
from app.analysis.report.result import Facts, Grid, Prose, Section, fixed, share
from app.analysis.report.value_set_views import coefficient_grid, decrement_chart, state_sections
from app.analysis.sample.size import left_out_facts
from app.analysis.sample.subgroups import subgroup_sections


def ranks_sections(fit: RanksFit) -> list[Section]:
    note = ranges.WITHDRAWN if fit.rests_on_prior else "Errors are clustered by respondent."
    return [
        Section("Rank-ordered logit", [_facts(fit), coefficient_grid(fit.latent, note)], tab="overview"),
        *subgroup_sections(fit.subgroups),
        *_prior_sections(fit),
        *_value_sections(fit),
        *_check_sections(fit),
        *_drop_sections(fit),
        *fit.sample.sections,
        *precision_sections(fit.value_set, fit.estimate.clusters),
    ]


def _facts(fit: RanksFit) -> Facts:
    facts = [("People used", f"{fit.estimate.clusters:,}")]
    if fit.dead:
        dead, se = fit.dead
        facts.append((f"Dead, latent (SE {fixed(se)})", fixed(dead)))
        facts.append(("Worst state", fixed(fit.value_set.worst)))
    facts.append(("Rankings", f"{fit.rankings_used:,}"))
    facts.append(("Log likelihood", fixed(fit.estimate.log_likelihood, 1)))
    facts += left_out_facts(fit.excluded)
    if fit.drop_down_scale is not None:
        facts.append(("Scale of Drop-Down answers, against the others", fixed(fit.drop_down_scale, 2)))
    return Facts(facts)


def _value_sections(fit: RanksFit) -> list[Section]:
    if fit.verdicts is None:
        return state_sections(fit.latent)
    anchored = coefficient_grid(fit.value_set, "Delta-method intervals.")
    return [
        Section("Anchored on the dead coefficient", [anchored], printed=True, tab="overview"),
        Section("On the latent scale", [decrement_chart([fit.latent], "latent", "Latent decrement")]),
        *state_sections(fit.value_set, fit.reported),
        verdict_section(fit.verdicts),
    ]


def _prior_sections(fit: RanksFit) -> list[Section]:
    if not fit.variants:
        return []
    note = "For this table the worst state is put at 0. Anchor the set to see its real values."
    return [ranges.range_section(ranges.worst_at_zero(fit.variants), note)]


def _check_sections(fit: RanksFit) -> list[Section]:
    sections = []
    if fit.predictions:
        about = Prose(
            "Each ranking is taken apart into the pairs that it puts in order. A patient's own state is left "
            "out, since its last place is no choice."
        )
        sections.append(Section("Checks of fit", [about, *fit_check_blocks(*fit.predictions)], tab="models"))
    if fit.dependence:
        rows = [
            (
                ASPECTS[name].capitalize(),
                fixed(one.inflation, 2),
                fixed(one.z, 1),
                "yes" if one.marked else "no",
            )
            for name, one in fit.dependence.items()
        ]
        note = (
            "The ratio is the variance of each person's summed scores over what like-minded people would "
            "give, so it is near 1 where the model holds."
        )
        grid = Grid("Differences between people", ("In", "Variance ratio", "z", "People differ"), rows, note)
        sections.append(Section("Are people like-minded?", [grid], tab="quality"))
    return sections


def _drop_sections(fit: RanksFit) -> list[Section]:
    patients = int(fit.rankings.drop_down.sum())
    if not patients:
        return []
    facts = [
        ("People who made drops", f"{patients:,}"),
        ("Drops each, on average", fixed(len(fit.drops.dimension) / patients, 1)),
    ]
    own_states = fit.rankings.own_states
    rows = []
    for index, dimension in enumerate(fit.rankings.instrument.dimensions):
        affected = int((own_states[:, index] > 1).sum())
        dropped = fit.drops.dimension == index
        dropped_first = dropped & fit.drops.first
        rows.append(
            [
                dimension.name,
                f"{affected:,}",
                share(dropped.sum(), affected),
                share(dropped_first.sum(), affected),
            ]
        )
    header = ("Attribute", "Have a problem", "Dropped it", "Dropped it first")
    return [
        Section("Drop-Down", [Facts(facts), Grid("What hinders people most", header, rows)], tab="answers")
    ]
