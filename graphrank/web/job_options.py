"""The options that a request may give a job. They are built from the library's declarations, and have the same names.

No option holds Cypher. One that is a path in the library takes the id of an upload here. Any other name is refused.
"""

import functools
import operator
from collections.abc import Sequence
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, create_model

from graphrank.api import KeptRows, RankOptions
from graphrank.core.options import Declaration, declarations
from graphrank.core.settings import Settings
from graphrank.db.commands.options import NewDataset
from graphrank.formats import ReadOptions
from graphrank.web.uploads import Uploads

_PATHS = [each.name for each in declarations(RankOptions) if each.is_path]


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, str_max_length=1000)

    def given(self, uploads: Uploads) -> dict[str, Any]:
        """Return the options that the request gave, with each upload in place of its id."""
        given = self.model_dump(exclude_unset=True)
        return given | {name: uploads.existing(given[name]) for name in _PATHS if given.get(name) is not None}


def _model(*groups: type) -> Any:
    fields: dict[str, Any] = {each.name: _field(each) for group in groups for each in declarations(group)}
    return create_model("Options", __base__=_Request, **fields)


def _field(declared: Declaration) -> tuple[Any, Any]:
    if declared.is_path:
        return str | None, Field(None, description=f"The id of another upload. {declared.option.help}")
    kind = _json_type(declared.type, declared.option.largest)
    return kind, Field(declared.default, description=declared.option.help)


def _json_type(kind: Any, largest: int) -> Any:
    """Return a type as a request may give it: integers are bounded, a sequence is a list, and no column is `true`."""
    members = get_args(kind)
    if get_origin(kind) in (Union, UnionType):
        kept = [each for each in members if each is not bool or str not in members]
        return functools.reduce(operator.or_, [_json_type(each, largest) for each in kept])
    if get_origin(kind) is Sequence:
        return list[_json_type(members[0], largest)]  # type: ignore[misc]
    return Annotated[int, Field(le=largest)] if kind is int else kind


class FileOptions(_model(ReadOptions, KeptRows)):  # type: ignore[misc]
    """How to read an upload. A column is a name, or a number from 1."""


class UploadOptions(_model(RankOptions, KeptRows, NewDataset)):  # type: ignore[misc]
    """How to read an upload, what to call it, and how to rank it."""


class DatasetOptions(_model(Settings)):  # type: ignore[misc]
    """How to rank a stored dataset. `weight` is a property of its relationships."""

    weight: str | None = None
    count_rows: bool = False
    unweighted: bool = False
