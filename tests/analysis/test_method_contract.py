"""Every method gives the same figures as a command, an upload, an API route, an archive and a function."""

from urllib.parse import urlencode

import pytest

import qalibrate as package
from app.analysis.entry import TableInput
from app.analysis.jobs import worker
from app.analysis.methods import METHODS
from app.analysis.run import analyse
from app.analysis.sources.archive import differences
from app.analysis.tools.examples.catalogue import example_sheet
from app.cli.mapping_flags import mapping_flags
from app.errors import InputError
from app.tables.writers import save_sheet
from tests.support.staff import bearer, upload

# By method: its simulated main table, the instrument, and options or further inputs.
CASES = {
    "opuf": ("opuf", "eq-5d-5l", {"resamples": 50}),
    "triplets": ("triplets", "eq-5d-5l", {"rate": 0.05}),
    "pairs": ("pairs", "eq-5d-5l", {}),
    "tto": ("tto", "eq-5d-5l", {"pairs": "tto-pairs", "sigma": "linear"}),
    "ranks": ("drop-down", "cs-base", {"more": "ranks"}),
    "dead": ("dead-counts", "cs-base", {}),
    "anchor": ("dead-counts", "cs-base", {"latent": "cs-base/us", "resamples": 50}),
    "tto_anchor": ("tto-ten-states", "eq-5d-5l", {"latent": "eq-5d-5l/england", "resamples": 100}),
    "score": ("states", None, {"value_set": "eq-5d-5l/england"}),
    "ttd": ("trial", None, {"value_set": "eq-5d-3l/uk", "survival": "survival"}),
    "survival": ("survival", None, {}),
}


def example(folder, name):
    path = folder / f"{name}.csv"
    save_sheet(path, example_sheet(name))
    return path


def figures(result):
    """Options are left out, since they name a further table by its path or by its upload's number."""
    return {name: value for name, value in result.items() if name not in ("options", "utility")}


def command_line(method, file, instrument, settings):
    command, flags = method.command, dict(settings)
    before = [flags.pop(name) for name in command.before_table]
    after = [flags.pop(command.after_table)] if command.after_table else []
    if instrument:
        flags["instrument"] = instrument
    words = [word for name, value in flags.items() for word in (f"--{name.replace('_', '-')}", value)]
    return [*filter(None, [command.group]), method.name, *before, file, *after, *words]


@pytest.mark.parametrize("name", METHODS)
def test_every_entrance_gives_the_same_figures(name, admin, qalibrate, tmp_path):
    method = METHODS[name]
    main, instrument, settings = CASES[name]
    file, on_disk, on_site = example(tmp_path, main), dict(settings), dict(settings)
    for wanted in method.inputs:
        if isinstance(wanted, TableInput):
            on_disk[wanted.name] = example(tmp_path, settings[wanted.name])
            page = upload(admin, on_disk[wanted.name].read_bytes(), wanted.layout_of[0], instrument or "")
            on_site[wanted.name] = page.url.path.rpartition("/")[2]

    expected = figures(qalibrate(*command_line(method, file, instrument, on_disk), "--json").json)
    assert expected.keys() > {"method", "version", "seed", "warnings"}

    path, query = upload(admin, file.read_bytes(), name, instrument or "").url.path, urlencode(on_site)
    page = admin.get(f"{path}?{query}")
    assert page.status_code == 200
    assert all(f'name="{wanted.name}"' in page.text for wanted in method.inputs)
    from_api = admin.get(f"/api/v1{path}?{query}", headers=bearer(admin)).json()
    assert list(differences(expected, from_api)) == []

    (tmp_path / "archive.zip").write_bytes(admin.get(f"{path}/archive.zip?{query}").content)
    assert list(differences(expected, qalibrate("reproduce", tmp_path / "archive.zip", "--json").json)) == []

    function = getattr(package, f"fit_{name}" if method.command.group else name)
    before = [on_disk.pop(one) for one in method.command.before_table]
    after = [on_disk.pop(method.command.after_table)] if method.command.after_table else []
    if instrument:
        on_disk["instrument"] = instrument
    result = function(*before, file, *after, **on_disk)
    assert list(differences(expected, result.to_dict())) == []


def test_every_slow_model_has_its_job():
    slow = {model.name for method in METHODS.values() for model in method.further_models if model.slow}
    assert slow
    assert slow <= worker.HANDLERS.keys()


def test_the_options_of_another_model_are_named_or_refused(tmp_path):
    inputs = {"data": example(tmp_path, "pairs")}
    result = analyse("pairs", inputs, instrument="eq-5d-5l", chains=4, warmup=750)
    assert "Ignored without --model mixed: --chains." in result.warnings
    with pytest.raises(InputError, match="--ordered is for --model logit"):
        analyse("pairs", inputs, instrument="eq-5d-5l", model="mixed", ordered=True)


@pytest.mark.parametrize(
    ("method", "inputs", "options", "message"),
    [
        ("paris", {}, {}, "there is no method 'paris'"),
        ("pairs", {"data": "a.csv"}, {}, "instrument: name the one"),
        ("pairs", {"data": "a.csv", "more": "b.csv"}, {}, "more: pairs reads only data"),
        ("pairs", {"data": "a.csv"}, {"instrument": "eq-5d-5l", "model": "probit"}, "choose logit or mixed"),
        ("pairs", {"data": "a.csv"}, {"instrument": "eq-5d-5l", "sed": 1}, "sed"),
        ("anchor", {"data": "a.csv"}, {}, "latent: is required"),
        ("anchor", {"data": "a.csv", "latent": "b.csv"}, {"window": 0.5}, "window: give two values"),
    ],
)
def test_a_wrong_call_names_its_fault(method, inputs, options, message):
    with pytest.raises(InputError, match=message):
        analyse(method, inputs, **options)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_no_option_is_hidden_by_one_of_the_mapping(method):
    own = {name for model in method.models.values() for name in model.options.model_fields}
    assert not own & {flag.name for flag in mapping_flags(method)}
