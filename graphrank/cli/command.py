"""What every command gets: groups of shared options, a place to show progress, and errors as one line."""

import dataclasses
import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from graphrank._util.spelling import command_line
from graphrank.cli.options import Flags, option
from graphrank.cli.terminal import error_console, print_error, showing_messages
from graphrank.errors import GraphRankError, InputError
from graphrank.progress import displayed_by

if TYPE_CHECKING:
    from graphrank.cli.bars import Bars

Debug = Annotated[bool, option("--debug", "Show a traceback on an error.")]

_INTERRUPTED = 130  # the shells' status for Ctrl-C
_bars: list["Bars"] = []


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Return the function as Typer needs it. A parameter that is a group of options is replaced by those options."""
    own = inspect.signature(function, eval_str=True).parameters
    groups = {name: group for name, each in own.items() if (group := _option_group(each.annotation))}
    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, each in own.items()
        for parameter in (inspect.signature(groups[name]).parameters.values() if name in groups else [each])
    ]

    def run(*, context: typer.Context, debug: Debug = False, **values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in inspect.signature(group).parameters})
        with errors_as_exit_status(debug=debug or context.find_root().params["debug"]), _terminal_session():
            function(**values)

    context, debug, _ = inspect.signature(run).parameters.values()
    signature = inspect.Signature([context, *parameters, debug])
    functools.update_wrapper(run, function)
    run.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    run.__signature__ = signature  # type: ignore[attr-defined]
    return run


def _option_group(annotation: Any) -> Any:
    """Return the dataclass or the `Flags` that a parameter's annotation stands for, or None."""
    if dataclasses.is_dataclass(annotation):
        return annotation
    return next((each for each in get_args(annotation) if isinstance(each, Flags)), None)


@contextmanager
def _terminal_session() -> Iterator[None]:
    """Spell options as flags, show the library's messages, and show progress bars if there is a terminal."""
    with command_line(), showing_messages(), ExitStack() as stack:
        if sys.stderr.isatty():
            from graphrank.cli.bars import Bars

            bars = stack.enter_context(Bars(error_console()))
            stack.enter_context(displayed_by(bars.showing))
            _bars.append(bars)
            stack.callback(_bars.pop)
        yield


def without_bars() -> AbstractContextManager[None]:
    """Return a context manager that hides the progress bars, so that results can be printed."""
    return _bars[-1].hidden() if _bars else nullcontext()


def exit_status(error: BaseException) -> int:
    return 2 if isinstance(error, InputError) else 1


@contextmanager
def errors_as_exit_status(*, debug: bool) -> Iterator[None]:
    """Turn any failure into a message and an exit status."""
    try:
        yield
        sys.stdout.flush()
    except (typer.Exit, typer.Abort):
        raise
    except BrokenPipeError:  # the reader, such as `head`, has closed the pipe
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        print_error("Interrupted.")
        raise typer.Exit(_INTERRUPTED) from None
    except Exception as error:
        if debug:
            import traceback

            traceback.print_exc()
        print_error(_message(error))
        raise typer.Exit(exit_status(error)) from None


def _message(error: Exception) -> str:
    if isinstance(error, GraphRankError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"Unexpected {type(error).__name__}: {error}. Add --debug to see where it happened."
