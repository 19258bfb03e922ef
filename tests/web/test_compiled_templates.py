import pytest
from jinja2 import DictLoader, Environment

from app.web import compiled_templates
from app.web.compiled_templates import CompiledTemplates


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CACHE_DIRECTORY", str(tmp_path))
    compiled_templates._folder.cache_clear()
    yield tmp_path / "qalibrate" / "templates"
    compiled_templates._folder.cache_clear()


@pytest.fixture
def start(folder, tmp_path):
    """Renders a page in a new environment, and says whether it had to be compiled."""

    def start(source="Hello {{ 1 + 1 }}", compiler="first"):
        (code := tmp_path / "compiler.py").write_text(compiler)
        environment = Environment(loader=DictLoader({"page": source}), bytecode_cache=CompiledTemplates(code))
        compiled, compile_source = [], environment.compile
        environment.compile = lambda *given: compiled.append(given) or compile_source(*given)
        return environment.get_template("page").render(), bool(compiled)

    return start


def test_a_template_is_compiled_again_only_when_it_or_its_compiler_changes(start):
    assert start() == ("Hello 2", True)
    assert start() == ("Hello 2", False)
    assert start("Goodbye") == ("Goodbye", True)
    assert start("Goodbye", compiler="second") == ("Goodbye", True)


def test_a_file_that_was_cut_short_anywhere_is_replaced(start, folder):
    start()
    [file] = folder.iterdir()
    whole = file.read_bytes()
    for length in [*range(80), len(whole) - 1]:
        file.write_bytes(whole[:length])
        assert start() == ("Hello 2", True)


def test_pages_are_served_after_the_folder_has_gone(start, folder):
    start()
    folder.rename(folder.with_name("elsewhere"))
    assert start() == ("Hello 2", True)
