"""How an option is declared, and how a function of the library takes a group of options as keywords.

An option is one field of a dataclass such as `Settings` or `ReadOptions`, annotated with an `Option`. The library's
keywords and their documentation, the command's flag and the field of the service's request all follow from that field.
"""

import dataclasses
import functools
import inspect
import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar, get_args, get_origin

from graphrank.errors import InputError

_Keywords = ParamSpec("_Keywords")
_Result = TypeVar("_Result")


@dataclasses.dataclass(frozen=True)
class Option:
    """What an option means. Its name, type and default are those of the field that it annotates.

    Attributes:
        help: A short sentence, for `--help` and for the library's reference.
        metavar: The placeholder for its value in `--help`.
        more: Further sentences, for the library's reference alone.
        panel: Its heading in `--help`, if not that of its group.
        negative_flag: For an option that is True, False or None, the flag for False. Default: "no_" and its name.
        parse: Turns the text of a command line into the value, if the type is not simply text or a number.
        largest: The largest integer that the service accepts for it.
    """

    help: str
    metavar: str | None = None
    more: str = ""
    panel: str | None = None
    negative_flag: str | None = None
    parse: Callable[[str], Any] | None = None
    largest: int = 2**31 - 1


class Declaration(NamedTuple):
    """An option with its field's name, type and default. The default is `inspect.Parameter.empty` if it has none."""

    name: str
    type: Any
    default: Any
    option: Option

    @property
    def description(self) -> str:
        return f"{self.option.help} {self.option.more}".strip()

    @property
    def is_path(self) -> bool:
        return any((get_origin(each) or each) is os.PathLike for each in get_args(self.type))


def declarations(group: Any) -> list[Declaration]:
    """Return the options that a dataclass declares or inherits."""
    return [
        Declaration(each.name, each.annotation.__origin__, each.default, each.annotation.__metadata__[0])
        for each in inspect.signature(group, eval_str=True).parameters.values()
        if hasattr(each.annotation, "__metadata__")
    ]


def takes_options(
    group: Callable[_Keywords, object], *, positional: Sequence[str] = ()
) -> Callable[[Callable[..., _Result]], Callable[Concatenate[Any, _Keywords], _Result]]:
    """Give a function `f(data, **options)` the fields of a dataclass as its keywords.

    Type checkers, `inspect.signature` and `help` then all see them. A program may also pass the options that are
    named in `positional` by position, in that order.
    """
    return lambda function: _with_keywords(function, declarations(group), positional)


def method_takes_options(
    group: Callable[_Keywords, object],
) -> Callable[[Callable[..., _Result]], Callable[Concatenate[Any, Any, _Keywords], _Result]]:
    """Do what `takes_options` does, for a method `f(self, data, **options)`."""
    return lambda method: _with_keywords(method, declarations(group), ())


def check_option_names(given: Iterable[str], known: Collection[str]) -> None:
    """Raise an InputError that lists the known options, where Python would raise a TypeError that does not."""
    if unknown := [name for name in given if name not in known]:
        raise InputError(f'There is no option "{unknown[0]}". Choose from: {", ".join(known)}.')


def _with_keywords(
    function: Callable[..., _Result], options: list[Declaration], positional: Sequence[str]
) -> Callable[..., _Result]:
    original = inspect.signature(function)
    *leading, _ = original.parameters.values()
    keywords = {
        each.name: inspect.Parameter(
            each.name, inspect.Parameter.KEYWORD_ONLY, default=each.default, annotation=each.type
        )
        for each in options
    }
    by_position = [keywords.pop(name).replace(kind=inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in positional]
    signature = original.replace(parameters=[*leading, *by_position, *keywords.values()])

    @functools.wraps(function)
    def checked(*arguments: Any, **given: Any) -> _Result:
        check_option_names(given, [name for name in signature.parameters if name != "self"])
        values = signature.bind(*arguments, **given).arguments
        return function(*[values.pop(each.name) for each in leading], **values)

    entries = "\n".join(f"    {each.name}: {each.description}" for each in options)
    checked.__doc__ = re.sub(r" +\*\*options: .*", lambda _: entries, inspect.getdoc(function) or "")
    checked.__signature__ = signature  # type: ignore[attr-defined]
    return checked
