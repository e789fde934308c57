"""The register as files."""

from typing import NamedTuple

from laplan.plans.network.current import railway_of
from stations.models import Revision

FORMS = ("xlsx", "csv", "csv-da")
"""A workbook, a zip of clean CSV, and a zip of CSV with semicolons and decimal commas."""


class Download(NamedTuple):
    content: bytes
    filename: str
    content_type: str


def exported(revision: Revision, form: str) -> Download:
    from stations import export  # openpyxl is slow to import.

    dataset = railway_of(revision).dataset
    stem = f"laplan-revision-{revision.number}" if revision.number else "laplan-draft"
    if form == "xlsx":
        return Download(export.workbook(dataset), f"{stem}.xlsx", export.WORKBOOK_TYPE)
    return Download(export.csv_zip(dataset, danish=form == "csv-da"), f"{stem}.zip", "application/zip")


def template() -> Download:
    from stations import export

    return Download(export.template(), "laplan-template.xlsx", export.WORKBOOK_TYPE)
