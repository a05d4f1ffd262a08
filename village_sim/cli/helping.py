"""Help in a user's terms. Newer versions of Typer show Python's types, such as <bool>."""

from functools import partial
from typing import Any

from typer.core import TyperCommand, TyperGroup


class _PlainTypes:
    def get_params(self, ctx: Any) -> list[Any]:
        params = super().get_params(ctx)  # type: ignore[misc]
        for param in params:
            if hasattr(param, "display_type_rich"):
                param.display_type_rich = partial(_placeholder, param)
        return list(params)


class Command(_PlainTypes, TyperCommand):
    """One command."""


class Program(_PlainTypes, TyperGroup):
    """The list of commands."""


def _placeholder(param: Any, ctx: Any) -> str | None:
    if param.param_type_name == "argument" or param.is_flag:
        return None
    shown = param.metavar or param.display_type(ctx).strip("<>")
    return {"int": "N", "float": "X", "str": "TEXT", "path": "FILE"}.get(shown, shown)
