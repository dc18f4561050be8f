"""Where a study's code is, and which of its outputs serve which job."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from evoimprecise.errors import InputError
from evoimprecise.study.spec import Name, Spec

Form = Literal["numpy", "history", "batch", "compiled"]

# Batch models that a study's `system` describes, each with its class of extras.
BUILT_IN = {"plant": "evoimprecise.plant.extras:PlantExtras"}


class Model(Spec):
    """A study's code: a `function(x, random)` that returns a dict of outputs.

    Attributes:
        function: The function, or its name in the file.
        form: What one call simulates. "numpy": all histories of one design at one parameter
            point. "history": one history. "compiled": one history, in loops that numba compiles.
            "batch": many designs and points at once.
        file: The Python file that has the function.
        bundled: Or the bundled problem whose file to use; or "plant", for the plant that the
            study's `system` describes.
        files: Patterns for what else the model reads beside its file.

    Examples:
        >>> def history(x, random):
        ...     return {"failed": x.scale * random.weibull(2.5) < x.age}
        >>> Model(function=history, form="history").form
        'history'
    """

    function: Any = "simulate"
    form: Form = "numpy"
    file: Path | None = None
    bundled: str | None = None
    files: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _form_of_built_in(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or str(keys.get("bundled")) not in BUILT_IN:
            return keys
        if keys.get("form", "batch") != "batch":
            form, name = keys["form"], keys["bundled"]
            raise InputError(f"form is {form!r:.40}, but a {name} has its own; remove it.")
        return keys | {"form": "batch"}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = [callable(self.function), self.file is not None, self.bundled is not None]
        if sum(sources) != 1 or not (callable(self.function) or isinstance(self.function, str)):
            raise InputError('give one file, as file = "model.py", or one Python function.')
        return self


class TimeBins(Spec):
    """Outputs that the model gives for each bin of time. `step` and `end` may name constants."""

    outputs: Annotated[tuple[Name, ...], Field(min_length=1)]
    step: Any
    end: Any
    function: Any = None
    unit: str = ""


class Lifetime(Spec):
    """The outputs that `prognose` reads."""

    time_to_failure: Name
    survival: Name
    unit: str = ""
