"""The public face documents itself, and its examples run."""

import doctest
import importlib
import inspect
import re
from pathlib import Path
from typing import get_type_hints

import pytest
from matplotlib import pyplot

import evoimprecise as evo
from evoimprecise.study.setting_keys import SettingKeys
from evoimprecise.study.settings import Settings

ROOT = Path(__file__).parents[1]
WITH_EXAMPLES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts)
    for file in sorted((ROOT / "evoimprecise").rglob("*.py"))
    if ">>> " in file.read_text()
]
PUBLIC = [getattr(each, name) for each in (evo, evo.plots, evo.kernels) for name in each.__all__]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_examples_run_and_leave_no_files(module):
    result = doctest.testmod(importlib.import_module(module))
    pyplot.close("all")
    assert result.attempted and not result.failed
    assert not list(Path().iterdir())


def test_every_public_name_explains_its_arguments_and_has_an_example():
    for thing in PUBLIC:
        assert ">>> " in thing.__doc__, thing
        names = list(getattr(thing, "model_fields", ()))
        if inspect.isfunction(thing):
            assert "Returns:" in thing.__doc__, thing
            names = list(inspect.signature(thing).parameters)
        for name in names:
            assert re.search(rf"^ +\**{name}: ", thing.__doc__, re.MULTILINE), (thing, name)


def test_editors_and_help_know_every_setting():
    types = get_type_hints(Settings)
    assert get_type_hints(SettingKeys) == {name: types[name] for name in Settings.model_fields}
    assert [name for name in Settings.model_fields if f"`{name}`" not in evo.optimize.__doc__] == []
