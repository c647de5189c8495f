"""The options that a request may give a job, under the names that `graphrank.rank` has for them.

None names a path or holds Cypher, and any other is refused.
"""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from graphrank.core.settings import Align, Settings

Whole = Annotated[int, Field(lt=2**31)]
Column = str | Whole | None


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, str_max_length=1000)

    def among(self, kind: type[BaseModel]) -> dict[str, Any]:
        """Return the options of one kind that the request gave."""
        return self.model_dump(include=set(kind.model_fields), exclude_unset=True)


class FileOptions(_Options):
    """How to read an upload. A column is a name, or a number from 1."""

    reverse: bool = False
    source: Column = None
    target: Column = None
    weight: Column = None
    weighted: bool = False
    count_rows: bool = False
    unweighted: bool = False
    winner: Column = None
    loser: Column = None
    scores: str | list[str | Whole] | None = None
    directed: bool = False
    nodes: Annotated[str | None, Field(description="The id of another upload: a table of node properties.")] = None
    node_id: Column = None
    display: str | None = None
    format: str | None = None
    header: bool | None = None
    skip: Whole = 0
    delimiter: str | None = None
    comment: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: Column = None
    part: Column = None
    keep_rows: bool = False
    day_first: bool | None = None


class MethodOptions(_Options):
    """How to rank."""

    exponent: float = Settings.exponent
    max_classes: Whole | None = None
    align: Align | None = None
    unweighted: bool = False
    count_loops: bool = False
    curve: bool = False
    significance: bool = False
    depth: Whole | Literal["auto"] = 1
    refine: bool = False
    score: bool = False
    seed: Annotated[int, Field(lt=2**63)] = Settings.seed
    flips: Annotated[int, Field(le=100_000)] = Settings.flips
    threshold: float = Settings.threshold
    time_limit: float | None = None


class UploadOptions(FileOptions, MethodOptions):
    """How to read an upload, what to call it, and how to rank it."""

    name: Annotated[str | None, Field(description="The dataset's name. Default: the file's.")] = None
    replace: bool = False


class DatasetOptions(MethodOptions):
    """How to rank a stored dataset. `weight` is a property of its relationships."""

    weight: str | None = None
    count_rows: bool = False
