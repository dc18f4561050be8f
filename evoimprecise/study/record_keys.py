"""A study's failure records: their file, their law, and the parameters that they speak of."""

import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from evoimprecise.errors import InputError, at, check_name
from evoimprecise.study.spec import Count, Name, Number, Spec

# Each of a law's parameters, by the keys that may name it.
_KEYS = {
    "weibull": (("scale",), ("shape",)),
    "lognormal": (("median", "scale", "mu"), ("sigma", "shape")),
    "exponential": (("rate", "mean", "scale"),),
}
# What a column may hold.
ROLES = (
    *("time", "event", "censored", "entry", "count", "found", "item", "start", "end", "date"),
    *("failures", "exposure", "unit", "note"),
)
DateOrder = Literal["day-month-year", "month-day-year", "year-month-day"]


def _word(value: Any) -> Any:
    """A cell's content may be given as a number or a truth value."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value) if isinstance(value, int | float | datetime.date) else value


def _listed(value: Any) -> Any:
    return [_word(each) for each in (value if isinstance(value, list | tuple) else [value])]


def _moment(value: Any) -> datetime.datetime:
    try:
        moment = datetime.datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise InputError(f"found {value!r:.60}; give a date, as 2025-12-31.") from None
    if moment.tzinfo:
        moment = moment.astimezone(datetime.UTC).replace(tzinfo=None)
    return moment


Words = Annotated[tuple[str, ...], BeforeValidator(_listed)]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


class Records(Spec):
    """The keys of one [[records]] table."""

    file: Path
    law: Annotated[Literal["weibull", "lognormal", "exponential"], BeforeValidator(_lower)]
    scale: Name | None = None
    shape: Name | None = None
    median: Name | None = None
    mu: Name | None = None
    sigma: Name | None = None
    rate: Name | None = None
    mean: Name | None = None
    unit: str = ""  # of the times, where the table gives none
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, Annotated[str, BeforeValidator(_word)]] = Field(default_factory=dict)
    failed: Words | None = None
    renewed: Words | None = None
    where: dict[str, Words] = Field(default_factory=dict)
    skip_rows: tuple[Count, ...] | None = None
    until: Annotated[datetime.datetime, BeforeValidator(_moment)] | None = None
    after_repair: Annotated[Literal["as-new", "as-old"], BeforeValidator(_lower)] | None = None
    dates: Annotated[DateOrder, BeforeValidator(_lower)] | None = None
    decimal: Literal[".", ","] | None = None
    weight: Annotated[Number, Field(gt=0, lt=1e300)] = 1.0
    reliability: Annotated[Number, Field(ge=0, le=1)] = 1.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        every = {key for law in _KEYS.values() for keys in law for key in keys}
        given = {key for key in every if getattr(self, key)}
        each_once = all(len(given.intersection(keys)) == 1 for keys in _KEYS[self.law])
        if not each_once or not len(given) == len(set(self.names.values())) == len(_KEYS[self.law]):
            wanted = " and ".join(f'{keys[0]} = "NAME"' for keys in _KEYS[self.law])
            raise InputError(
                f"found {', '.join(sorted(given)) or 'no parameter'}; the {self.law} law needs "
                f"just {wanted}, each naming another parameter of the study."
            )
        with at("columns"):
            for role in self.columns:
                check_name("key", role, ROLES)
        failed, renewed = ({w.casefold() for w in own or ()} for own in (self.failed, self.renewed))
        if failed & renewed and self.after_repair != "as-old":
            raise InputError(
                f"{min(failed & renewed)!r} is under both failed and renewed; a failure renews the "
                "item as it is, so keep it under failed alone."
            )
        return self

    @property
    def names(self) -> dict[str, str]:
        """The study's name for each of the law's parameters: its size first, then its shape."""
        keys = (key for keys in _KEYS[self.law] for key in keys)
        return {key: name for key in keys if (name := getattr(self, key))}
