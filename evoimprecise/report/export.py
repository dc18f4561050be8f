"""A run as a table, and as CSV, xlsx or JSON."""

import csv
import io
import math
import re
from pathlib import Path
from typing import Any

from evoimprecise.decision.choice import recommendation
from evoimprecise.errors import InputError
from evoimprecise.report.documents import dumps, policy_documents, run_document
from evoimprecise.results.policy import verdict
from evoimprecise.results.run import Run
from evoimprecise.storage.files import write_atomically
from evoimprecise.text import surrogate

Table = dict[str, list[Any]]
Rows = list[tuple[Any, ...]]


def table(run: Run, *, pareto_only: bool = False) -> Table:
    """Lay a run out as columns for `pandas.DataFrame`.

    Args:
        run: The run.
        pareto_only: Whether to leave out the designs that are not in the Pareto set.

    Returns:
        Lists by heading, with a row for each design, Pareto ones first. An objective has its
        mean bounds as `NAME_low` and `NAME_high`, then its support, standard error and rank.
        Bounds are the confirmed ones where the column `confirmed` is true.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> list(evo.table(run))[:7]
        ['policy', 'age', 'pareto', 'feasible', 'confirmed', 'cost_rate_low', 'cost_rate_high']
    """
    policies = [*run.pareto, *(p for p in run.policies if not (p.pareto or pareto_only))]
    variables = {
        name: [p.design[name] for p in policies] for name in run.criteria.definition.variables
    }
    columns: Table = {}

    def add(name: str, values: list[Any]) -> None:
        while name in columns or name in variables:
            name += "_"
        columns[name] = values

    add("policy", [p.number for p in policies])
    columns |= variables
    add("pareto", [p.pareto for p in policies])
    add("feasible", [not p.violation for p in policies])
    add("confirmed", [bool(p.confirmed) for p in policies])
    if run.surrogate:
        add("predicted", [surrogate.is_predicted(run, p) for p in policies])
    for name in run.criteria.definition.objectives:
        fitnesses = [p.reported[name] for p in policies]
        for prefix, ends in (
            ("", [f.mean for f in fitnesses]),
            ("support_", [f.support for f in fitnesses]),
        ):
            add(f"{name}_{prefix}low", [low for low, _ in ends])
            add(f"{name}_{prefix}high", [high for _, high in ends])
        add(f"{name}_std_error", [fitness.std_error for fitness in fitnesses])
        add(f"{name}_rank", [p.ranks.get(name) for p in policies])
    if run.criteria.shared:
        add("regret", [p.regret for p in policies])
        add("verdict", [surrogate.verdict(run, p, verdict(p)) for p in policies])
        add("histories", [p.latest.histories for p in policies])
    return columns


def export(run: Run, file: str | Path, *, pareto_only: bool = False, designs: bool = False) -> Path:
    """Write a run's designs to a file. Text never becomes a formula in a spreadsheet.

    If the study has a register, that comes back too, with each asset's recommended values: as a
    workbook's first sheet, as the key `register`, and as the whole of a CSV file.

    Args:
        run: The run.
        file: A name that ends in .csv or .xlsx, for the columns of `table`, or in .json.
        pareto_only: Whether to leave out the designs that are not in the Pareto set, and
            the register.
        designs: Whether to leave out the register.

    Returns:
        The file's path.

    Examples:
        >>> import tempfile
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     evo.export(run, f"{folder}/front.csv", pareto_only=True).name
        'front.csv'
    """
    path = Path(file)
    kind = path.suffix.lower()
    register = [] if designs or pareto_only else _register(run)
    if kind == ".json":
        document = run_document(run, run.pareto)
        if not pareto_only:
            document["policies"] = policy_documents(run, run.policies)
        if register:
            document["register"] = {"header": register[0], "rows": register[1:]}
        content = dumps(document).encode()
    elif kind in {".csv", ".xlsx"}:
        columns = table(run, pareto_only=pareto_only)
        rows = [tuple(columns), *zip(*columns.values(), strict=True)]
        sheets = {"register": register, "policies": rows}
        content = _csv(register or rows) if kind == ".csv" else _xlsx(sheets)
    else:
        raise InputError(
            f"{path}: cannot export to {kind!r}; end the name in .csv, .xlsx or .json."
        )
    write_atomically(path, content)
    return path


def _register(run: Run) -> Rows:
    assets = run.criteria.definition.assets
    choice = recommendation(run) if assets else None
    return assets.answered(choice.design) if assets and choice else []


def _csv(rows: Rows) -> bytes:
    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell

    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(inert, row) for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def _xlsx(sheets: dict[str, Rows]) -> bytes:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        if rows:
            _fill(book.create_sheet(name), rows)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for number, name in enumerate(rows[0], 1):
        sheet.column_dimensions[get_column_letter(number)].width = min(max(len(name) + 2, 12), 40)

    def inert(value: Any) -> Any:
        if not (isinstance(value, str) or (isinstance(value, float) and math.isinf(value))):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
        cell.data_type = "s"
        return cell

    for row in rows:
        sheet.append([inert(value) for value in row])
