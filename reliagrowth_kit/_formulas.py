"""The guard that keeps a spreadsheet from running a user's text as a formula."""

import re

# Text that already starts with apostrophes gets one more, so that `plain` can always undo it.
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def plain(text: str) -> str:
    """Undo `inert`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else str(text)
