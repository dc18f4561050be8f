"""A study's failure records: their file, their law, and the parameters that they speak of."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from evoimprecise.errors import InputError
from evoimprecise.study.spec import Name, Number, Spec

# Each of a law's parameters, by the keys that may name it.
_KEYS = {
    "weibull": (("scale",), ("shape",)),
    "lognormal": (("median", "scale", "mu"), ("sigma", "shape")),
    "exponential": (("rate", "mean", "scale"),),
}


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


class Records(Spec):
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
        return self

    @property
    def names(self) -> dict[str, str]:
        """The study's name for each of the law's parameters: its size first, then its shape."""
        keys = (key for keys in _KEYS[self.law] for key in keys)
        return {key: name for key in keys if (name := getattr(self, key))}
