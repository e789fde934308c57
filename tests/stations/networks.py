"""Sample networks, and copies of them with cells changed."""

import csv
from pathlib import Path

CASES = Path(__file__).parents[1] / "cases"
NAMES = ["bilag1", "corners", "junction", "straight"]


def folder(name="bilag1"):
    return CASES / name / "network"


def tables(name="bilag1"):
    return {
        file.stem: list(csv.reader(file.read_text("utf-8").splitlines()))
        for file in sorted(folder(name).glob("*.csv"))
    }
