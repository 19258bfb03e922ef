"""Jinja with short cuts for what a page does hundreds of times. The output is the same."""

import re
from collections.abc import MutableMapping
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

from jinja2 import Environment, nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.runtime import BlockReference, Context, Macro
from markupsafe import Markup, escape

_find_special = re.compile("[&<>'\"]").search
_PLAIN_CALLABLES = frozenset((FunctionType, MethodType, BuiltinFunctionType, BlockReference))
_DICT_ATTRIBUTES = frozenset(dir(dict))


def as_html(value: Any) -> str:
    """The text that `escape` gives, without making a new Markup of what is safe as it stands."""
    if type(value) is Markup or (type(value) is str and not _find_special(value)):
        return value
    return str(value) if type(value) is int else escape(value)


class _CodeGenerator(CodeGenerator):
    def _output_child_pre(self, node: nodes.Expr, frame: Frame, finalize: Any) -> None:
        """Opens the call around each `{{ value }}`."""
        if frame.eval_ctx.autoescape and not frame.eval_ctx.volatile and finalize.src is None:
            self.write("environment.as_html(")
        else:
            super()._output_child_pre(node, frame, finalize)


class _Context(Context):
    def call(self, function: Any, /, *arguments: Any, **named: Any) -> Any:
        """Jinja asks each callable twice what it wants passed. Of the usual kinds, that is quickly known."""
        if type(function) is Macro:
            arguments = (self.eval_ctx, *arguments)
        elif type(function) not in _PLAIN_CALLABLES or hasattr(function, "jinja_pass_arg"):
            return super().call(function, *arguments, **named)
        if named:
            named.pop("_block_vars", None)
            named.pop("_loop_vars", None)
        try:
            return function(*arguments, **named)
        except StopIteration:
            return self.environment.undefined("a function raised StopIteration")


class QuickEnvironment(Environment):
    code_generator_class = _CodeGenerator
    context_class = _Context
    as_html = staticmethod(as_html)

    def getattr(self, obj: Any, attribute: str) -> Any:
        """Jinja looks for a dictionary's key only after an exception."""
        if type(obj) is dict and attribute in obj and attribute not in _DICT_ATTRIBUTES:
            return obj[attribute]
        try:
            return getattr(obj, attribute)
        except AttributeError:
            return super().getattr(obj, attribute)

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """A plain copy. Jinja's chained view is walked at every import of every page."""
        return {**self.globals, **(d or {})}
