"""Reading a network from a folder of CSV files."""

import csv
from dataclasses import fields
from decimal import Decimal
from pathlib import Path
from typing import Any, get_args

from stations.dataset import Dataset
from stations.problems import NetworkRefused, Problem


def _value(field: Any, row: dict[str, str]) -> Any:
    if field.name == "m" or field.name.endswith("_m"):
        text = row.get(field.name[:-1] + "km")
        return int(Decimal(text) * 1000) if text else None
    text = row.get(field.name) or ""
    if field.type is str:
        return text
    if field.type is bool:
        return text == "yes"
    if field.type is Decimal:
        return Decimal(text)
    if field.name == "points":
        return tuple(tuple(part.split("=")) for part in text.split())
    return int(text) if text else None


def read_network(path: Path) -> Dataset:
    tables = {}
    for table in fields(Dataset):
        row_type = get_args(table.type)[0]
        file = Path(path) / f"{table.name}.csv"
        if table.default == () and not file.exists():
            continue
        try:
            with file.open(encoding="utf-8-sig", newline="") as text:
                tables[table.name] = tuple(
                    row_type(*(_value(field, row) for field in fields(row_type)))
                    for row in csv.DictReader(text)
                )
        except (OSError, ValueError, ArithmeticError) as error:
            raise NetworkRefused([Problem(table.name, None, "", "", str(error), "")]) from error
    return Dataset(**tables)
