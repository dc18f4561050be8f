"""What a model's code tells of where its random numbers come from."""

import dis
import inspect
import re
from contextlib import suppress

from evoimprecise.models.code import Code, FileCode

_SEEDING = re.compile(r"seed\w*\s*[(=]|default_rng\(|RandomState\(|\bRandom\(\s*\d", re.IGNORECASE)


def may_draw(code: Code) -> bool:
    """False if the function never reads its second argument."""
    with code.running() as function:
        compiled = getattr(getattr(function, "py_func", function), "__code__", None)
    if compiled is None or compiled.co_argcount != 2:
        return True
    name = compiled.co_varnames[1]
    read = (each.argval for each in dis.get_instructions(compiled))
    return any(name in (own if isinstance(own, tuple) else [own]) for own in read)


def seeds_itself(code: Code) -> bool:
    """Whether its source seeds a generator."""
    if isinstance(code, FileCode):
        files = code.package.sources.files.items()
        sources = [text.decode(errors="replace") for name, text in files if name.endswith(".py")]
        return code.version is None and any(map(_SEEDING.search, sources))
    with suppress(OSError, TypeError):
        function = getattr(code.function, "py_func", code.function)
        return bool(_SEEDING.search(inspect.getsource(function)))
    return False
