"""The one check that every command and library call makes on the files that it is about to write, before any work."""

import os
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from graphrank._util.folders import user_path
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.read_options import Source
from graphrank.formats.sources.inputs import STANDARD_INPUT
from graphrank.formats.writers.files import check_folder


@dataclass(frozen=True)
class TargetFile:
    """A file to write.

    Attributes:
        path: None where the user asked for no such file.
        kind: What is written, as a message calls it: "a figure".
        extensions: Those that its name may end in. With none, any name will do.
        is_earlier_output: Whether a file that exists is an output of this kind. It may raise on one that is not.
        may_be_packed: Whether a further .gz may follow the extension.
    """

    path: Source | None
    kind: str
    extensions: Collection[str]
    is_earlier_output: Callable[[Path], bool]
    may_be_packed: bool = False

    def extension(self) -> str:
        """Return the longest of the extensions that the name ends in, or refuse the name."""
        name = Path(self.path or "").name.lower().removesuffix(".gz" * self.may_be_packed)
        found = max(filter(name[1:].endswith, self.extensions), key=len, default="")
        if self.extensions and not found:
            known = ", ".join(self.extensions)
            raise InputError(f"Cannot write {self.kind} to {self.path}. End its name in one of: {known}.")
        return found

    def holds_other_content(self) -> bool:
        """Whether writing would destroy something other than an earlier output of this kind."""
        if self.path is None or not (file := user_path(self.path)).is_file() or not file.stat().st_size:
            return False
        with suppress(Exception):  # each library has its own errors for a file that is not in its format
            return not self.is_earlier_output(file)
        return True


def check_targets(
    *targets: TargetFile,
    force: bool,
    reads: Iterable[Source | None] = (),
    dataset_from: Callable[[Path], str | None] = lambda file: None,
) -> None:
    """Refuse a target that cannot be written, and unless `force`, one that holds the user's own work.

    Args:
        *targets: All that the command writes.
        force: Write over any file.
        reads: The files that the command reads.
        dataset_from: Names the stored dataset whose source a file is. It is asked last, as it may start a server.
    """
    given = [(target, target.path) for target in targets if target.path is not None]
    for index, (target, path) in enumerate(given):
        target.extension()
        check_folder(path)
        if any(user_path(path).resolve() == user_path(other).resolve() for _, other in given[:index]):
            raise InputError(f"{path} is named for two outputs. Give each a file of its own.")
    if force:
        return
    inputs = [each for each in reads if each is not None]
    for target, path in given:
        if any(is_same_file(path, each) for each in inputs):
            raise _refusal(path, "is read by this command")
        if target.holds_other_content():
            raise _refusal(path, f"exists and is not {target.kind} that graphrank wrote")
    for _, path in given:
        if user_path(path).exists() and (dataset := dataset_from(user_path(path))) is not None:
            raise _refusal(path, f'is the source of the dataset "{dataset}"')


def is_same_file(path: Source, source: Source) -> bool:
    """Whether a path leads to the file of a source, by any link or spelling, or as standard input."""
    with suppress(OSError, ValueError):
        read = os.fstat(0) if source == STANDARD_INPUT else user_path(source).stat()
        return os.path.samestat(user_path(path).stat(), read)
    return False


def _refusal(path: Source, reason: str) -> InputError:
    remedy = f"Choose another name, or give {option('force', True)} to write over it."
    return InputError(f"{path} {reason}, so it is left alone. {remedy}")
