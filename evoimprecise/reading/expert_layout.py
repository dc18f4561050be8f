"""Which columns of an experts' table belong together."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from evoimprecise.errors import InputError, at
from evoimprecise.reading.cells import Cells, folded, words
from evoimprecise.reading.expert_columns import meanings
from evoimprecise.reading.expert_headings import (
    ERROR_FACTOR,
    NAMES,
    PARTS,
    SHARES,
    Part,
    is_value,
    read_heading,
)
from evoimprecise.reading.expert_labels import Meaning
from evoimprecise.reading.headings import Column, set_aside
from evoimprecise.reading.tables import Table
from evoimprecise.reading.units import unit

Block = dict[Part, Column]
_SPREAD = re.compile(r"(sd|s\.d|se|sigma|\u03c3|cv|cov|variance)\b|st(d|andard|\.? ?dev)")


@dataclass
class Layout:
    """Each row gives an opinion in each block. A block's owner is an expert or a parameter."""

    shared: Block = field(default_factory=dict)
    notes: list[int] = field(default_factory=list)
    blocks: dict[str, Block] = field(default_factory=dict)  # by owner, or "" for the only one
    owners_are: str = "expert"

    @property
    def columns(self) -> list[tuple[Part, int]]:
        blocks = (self.shared, *self.blocks.values())
        return [(part, column.position) for block in blocks for part, column in block.items()]


def header_score(cells: Cells, parameters: Collection[str]) -> int:
    """How many headings a line holds. `parameters` are folded."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    others = [text for text in texts if folded(text) not in parameters or folded(text) in PARTS]
    found = [(text, each.part) for text in others if (each := read_heading(text))]
    found = [(text, part) for text, part in found if part != "note"]
    keyed = any(part in {"parameter", "expert"} for _, part in found)
    if not keyed and cells[0] != "":  # then a bare percentage is a value
        found = [(text, part) for text, part in found if not re.fullmatch(r"[\d.,e ]+%", text)]
    if len(found) == 1:
        return int(keyed and len(cells) - cells.count("") > 1)
    return len(found)


def has_values(table: Table) -> bool:
    return any(each and is_value(each.part) for each in map(read_heading, table.header))


def find_layout(table: Table, parameters: Mapping[str, str]) -> Layout:
    """The layout. Columns outside it are noted as unused. `parameters` are as for `meanings`."""
    with at(table.place(table.header_row)):
        layout = _grouped(table, meanings(table, parameters))
        used = {position for _, position in layout.columns}.union(layout.notes)
        strays = [i for i in range(len(table.header)) if i not in used]
        set_aside(table, strays, NAMES | PARTS, {str(part) for part, _ in layout.columns})
        if "parameter" not in layout.shared and folded(table.sheet) not in parameters:
            layout.owners_are = "parameter"
        _check(layout, [words(table.header[i]) for i in strays if table.header[i] != ""])
    table.check_headed([cell != "" or i in used for i, cell in enumerate(table.header)])
    return layout


def _grouped(table: Table, columns: dict[int, Meaning]) -> Layout:
    layout = Layout()
    long = {"parameter", "expert"} <= {each.part for each in columns.values()}
    blocks: dict[str, Block] = defaultdict(dict)
    spelling: dict[str, str] = {}
    for position, (part, owner, label) in columns.items():
        measured = part in SHARES and unit(label).known and unit(label).kinds
        if part == "note":
            layout.notes.append(position)
        elif not (measured or (long and owner)):  # "weight (kg)" and "old low" are other columns
            owner = spelling.setdefault(folded(owner), owner)
            block = blocks[owner] if owner or is_value(part) else layout.shared
            if part in block:
                first, second = (words(table.header[i]) for i in (block[part].position, position))
                raise InputError(
                    f"the columns {first!r} and {second!r} mean the same; remove one, or head "
                    "each with its expert, as 'expert A low'."
                )
            block[part] = Column(position, label)
    for owner, block in blocks.items():
        values = {part for part in block if is_value(part)}
        if values == {"value"} and (ERROR_FACTOR in block or ERROR_FACTOR in layout.shared):
            raise InputError("an error factor goes with a median or a mean; head the value as one.")
        if "value" in values and "best" not in values:
            block["best" if len(values) > 1 else "interval"] = block.pop("value")
        block.pop("value", None)
        lone_end = owner and "" in blocks and values in ({"low"}, {"high"})  # "max temperature"
        factor = ERROR_FACTOR in block or ERROR_FACTOR in layout.shared
        if (values - {"best", "mode"} or (factor and "best" in values)) and not lone_end:
            layout.blocks[owner] = block
    centres = [block for block in layout.blocks.values() if 0.5 in block or "best" in block]
    for block in () if centres else (layout.shared, *layout.blocks.values()):
        block.pop(ERROR_FACTOR, None)
    return layout


def _check(layout: Layout, strays: list[str]) -> None:
    hint = f" Is {strays[0]!r} misspelt?" if strays else ""
    if not layout.blocks:
        if spread := next((name for name in strays if _SPREAD.match(folded(name))), None):
            raise InputError(
                f"a mean and {spread!r} do not say how far the value may lie. Give low and high, "
                "such as the mean less and plus two standard deviations, or the quantiles 5%, 50% "
                "and 95%, or a median and an error factor."
            )
        raise InputError(
            "there is no 'low' column; add low and high, an interval column, or quantiles such as "
            f"5%, 50% and 95%.{hint}"
        )
    if "" in layout.blocks and len(layout.blocks) > 1:
        owner = next(filter(None, layout.blocks))
        raise InputError(f"some columns are {owner!r}'s and others are nobody's; name all or none.")
    if "" in layout.blocks and layout.owners_are == "parameter":
        raise InputError(f"there is no 'parameter' column; add it.{hint}")
    for owner, block in layout.blocks.items():
        missing = {"low", "high"}.difference(block)
        if len(missing) == 1 and not any(isinstance(part, float) for part in block):
            name = f"{owner} {min(missing)}".strip()
            raise InputError(f"there is no column {name!r}; low and high go in pairs.{hint}")
