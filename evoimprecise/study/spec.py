"""The base of everything that a study file or its Python twin describes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    ValidationError,
)

from evoimprecise.errors import InputError, check_name
from evoimprecise.study import limits

_DEEPEST = 50


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"found {str(value).lower()}; give a number.")
    return value


def _not_nan(value: float) -> float:
    if value != value:
        raise InputError("found nan; give a number.")
    return value


def _finite(value: float) -> float:
    if abs(value) == float("inf"):
        raise InputError(f"found {value}; give a finite number.")
    return value


def _printable(name: str) -> str:
    if not name.strip() or any(ord(letter) < 32 for letter in name) or len(name) > 200:
        raise InputError(f"{name[:40]!r} is no name; give 1 to 200 printable characters.")
    return name


def _not_too_long(rule: str) -> str:
    limits.check_limit("characters", len(rule), limits.RULE_CHARACTERS, "split the rule")
    return rule


def _without_numpy(value: Any, depth: int = 0) -> Any:
    if depth > _DEEPEST:
        raise InputError(f"it is nested more than {_DEEPEST} deep; flatten it.")
    if isinstance(value, dict):
        return {key: _without_numpy(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_numpy(item, depth + 1) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


Plain = Annotated[Any, BeforeValidator(lambda value: _without_numpy(value))]
# For the package's own values. pydantic's SkipValidation would still build their checks.
UNCHECKED = GetPydanticSchema(lambda _, handler: handler(Any))
Bound = Annotated[float, BeforeValidator(_no_truth_value), AfterValidator(_not_nan)]
Number = Annotated[Bound, AfterValidator(_finite)]
Count = Annotated[int, BeforeValidator(_no_truth_value)]
Name = Annotated[str, AfterValidator(_printable)]
RuleText = Annotated[str, Field(min_length=1), AfterValidator(_not_too_long)]


class Spec(BaseModel):
    """An immutable, validated record whose errors are InputErrors that name the key."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", ser_json_inf_nan="strings", defer_build=True
    )

    if not TYPE_CHECKING:

        def __init__(self, /, **keys):
            for key in keys:
                check_name("key", key, type(self).model_fields)
            try:
                super().__init__(**keys)
            except ValidationError as error:
                raise InputError(_explain(error.errors()[0])) from None


def _explain(error: Mapping[str, Any]) -> str:
    # Positions in lists count from 1, and the tags of union members are no keys.
    steps = [str(step + 1) if isinstance(step, int) else step for step in error["loc"]]
    key = ".".join(step for step in steps if "[" not in step)
    if error["type"] == "missing":
        return f"{key} is missing; add it."
    if error["type"] != "value_error":
        wanted = (
            error["msg"]
            .removeprefix("Input ")
            .removeprefix("String ")
            .replace("a valid dictionary", "a table")
        )
        return f"{key} is {error['input']!r:.80}: it {wanted[0].lower()}{wanted[1:]}."
    return f"{key}: {error['ctx']['error']}" if key else str(error["ctx"]["error"])
