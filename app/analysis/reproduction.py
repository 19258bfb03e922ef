"""Runs an archive's recipe."""

from app.analysis.archive import Recipe
from app.analysis.methods import METHODS
from app.analysis.mixed import fit_mixed_table
from app.analysis.result import Result
from app.errors import InputError
from app.methods.mixed_logit import MixedOptions
from app.methods.progress import Progress
from app.tables.documents import validated


def reproduce(recipe: Recipe, progress: Progress) -> Result:
    manifest, table = recipe.manifest, recipe.tables["data"]
    name, _, model = manifest.method.partition("/")
    if name not in METHODS:
        raise InputError(
            f"this release has no method '{name}'; the archive is from Qalibrate {manifest.version}"
        )
    if model == "mixed" and manifest.instrument:
        options = validated(MixedOptions, manifest.options)
        return fit_mixed_table(table, manifest.instrument, options, name == "triplets", progress)
    return METHODS[name].run(table, manifest.instrument, validated(METHODS[name].options, manifest.options))
