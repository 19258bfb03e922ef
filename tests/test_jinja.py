"""The short cuts must give what Jinja gives."""

import pytest
from jinja2 import Environment, StrictUndefined, UndefinedError, pass_context
from markupsafe import Markup

from app.web.jinja import QuickEnvironment
from app.web.rendering import say


class Text(str):
    pass


VALUES = ["plain", "", *"&<>'\"", "a\n<b>", Text("<i>"), Markup("<b>"), 7, True, 1.5, None, ["<"]]
TEMPLATES = [
    "{{ x }}",
    "{% set y %}{{ x }}{% endset %}{{ y }}{{ y ~ x }}",
    "{% macro m(a, b=1) %}<p>{{ a }}{{ b }}</p>{% endmacro %}{% for i in [1] %}{{ m(x, b=i) }}{% endfor %}",
    "{% macro m() %}{{ caller() }}{% endmacro %}{% call m() %}{{ x }}{% endcall %}",
    "{% filter upper %}{{ x }}{% endfilter %}{% autoescape false %}{{ x }}{% endautoescape %}",
    "{% block b %}{{ {'k': x}.k }}{{ {'items': x}.items() | list }}{% endblock %}{{ self.b() }}",
    "{% for i in [x] %}{% set own = i %}{{ look('own') }}{% endfor %}",
    "{{ ended() is defined }}{{ {}.k is defined }}{{ x.missing is defined }}",
]
FUNCTIONS = {"look": pass_context(lambda context, name: context[name]), "ended": lambda: next(iter(()))}


@pytest.mark.parametrize("source", TEMPLATES)
def test_the_output_is_jinjas(source):
    usual, quick = (kind(autoescape=True).from_string(source) for kind in (Environment, QuickEnvironment))
    for value in VALUES:
        assert quick.render(x=value, **FUNCTIONS) == usual.render(x=value, **FUNCTIONS)


def test_a_missing_value_is_still_an_error():
    with pytest.raises(UndefinedError):
        QuickEnvironment(autoescape=True, undefined=StrictUndefined).from_string("{{ {}.k }}").render()


def test_placeholders_are_filled_once_and_escaped():
    said = say("<{a}> {b} {unknown} {c}", a="{b}&", b=Markup("<i>"), c=3)
    assert said == "&lt;{b}&amp;&gt; <i> {unknown} 3"
