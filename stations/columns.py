"""How a table and its columns are described."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from stations.names import word_key

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Kind = Literal["id", "name", "km", "whole", "decimal", "choice", "flag", "points", "ratio"]


@dataclass(frozen=True)
class Column:
    """`optional`: a cell may be empty. `extra`: the whole column may be left out."""

    name: str
    kind: Kind
    label: "StrOrPromise"
    note: "StrOrPromise"
    aliases: str = ""
    optional: bool = False
    extra: bool = False
    refers_to: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    allowed: range = range(0)
    units: str = ""

    @cached_property
    def attribute(self) -> str:
        """The row's attribute: from_km is held as from_m."""
        return self.name.removesuffix("km") + "m" if self.kind == "km" else self.name

    @property
    def is_number(self) -> bool:
        return self.kind in ("km", "whole", "decimal")

    @cached_property
    def spellings(self) -> Mapping[str, str]:
        return {
            word_key(word): code for code, words in self.choices.items() for word in [code, *words.split()]
        }


@dataclass(frozen=True)
class Table:
    """`key` names the columns that tell one row from another."""

    name: str
    label: "StrOrPromise"
    row_type: type[Any]
    aliases: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    optional: bool = False

    @cached_property
    def by_name(self) -> Mapping[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def headings(self) -> Mapping[str, Column]:
        """A unit may follow a heading only if it is the column's own: `from (m)` is not from_km."""
        return {
            word_key(name + unit): column
            for column in self.columns
            for name in [column.name, *column.aliases.split()]
            for unit in ["", *column.units.split()]
        }
