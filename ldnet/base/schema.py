"""Checking users' mappings against pydantic models, with messages a person can act on."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ldnet.base.errors import InputError, unknown

Count = Annotated[int, Field(ge=1)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]


class Section(BaseModel):
    """A group of settings that refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


S = TypeVar("S", bound=Section)


def parse(schema: type[S], values: Any, source: object) -> S:
    """Build `schema` from `values`, or raise an `InputError` that names `source` and the key at fault."""
    try:
        return schema.model_validate(values)
    except ValidationError as failure:
        errors = failure.errors()
        first = next((error for error in errors if error["type"] == "extra_forbidden"), errors[0])
        raise InputError(f"{source}: {_explain(schema, first)}") from None


def _explain(schema: type[BaseModel], error: Mapping[str, Any]) -> str:
    keys = [part for part in error["loc"] if isinstance(part, str) and "[" not in part and "-" not in part]
    if error["type"] == "extra_forbidden":
        for parent in error["loc"][:-1]:
            if parent in schema.model_fields:
                schema = _section_in(schema.model_fields[parent].annotation) or schema
        prefix = "".join(f"{key}." for key in keys if key != error["loc"][-1])
        return unknown("key", f"{prefix}{error['loc'][-1]}", [prefix + key for key in schema.model_fields])
    key = ".".join(keys)
    if error["type"] == "missing":
        return f"the key '{key}' is missing."
    if error["type"] == "value_error":
        return f"{key + ': ' if key else ''}{error['ctx']['error']}"
    if error["type"] == "model_type":
        return f"{key or 'the content'} must be a mapping of keys to values."
    message = error["msg"].replace("Input should", "must", 1)
    shown = repr(error["input"])
    return f"{key} {message}, not {shown if len(shown) < 60 else shown[:57] + '...'}."


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
