"""The kinds of control that a dashboard can declare, and the values that each one holds.

Values are plain JSON data, so that one scenario file and one link format serve every page.
A control checks only the form of its value: the model says what is possible.
"""

from reliagrowth_kit.ui.controls._data import Record, Sheet, reading, sheet_rows, sheet_text
from reliagrowth_kit.ui.controls._plain import (
    Action,
    Choice,
    Control,
    Flag,
    Matrix,
    Number,
    NumberList,
    Numbers,
    Ranged,
    Text,
    Values,
    number_or_text,
    seed,
)
from reliagrowth_kit.ui.controls._steps import History, Steps

__all__ = [
    "Action",
    "Choice",
    "Control",
    "Flag",
    "History",
    "Matrix",
    "Number",
    "NumberList",
    "Numbers",
    "Ranged",
    "Record",
    "Sheet",
    "Steps",
    "Text",
    "Values",
    "number_or_text",
    "reading",
    "seed",
    "sheet_rows",
    "sheet_text",
]
