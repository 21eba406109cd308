"""What happened in each row of a log: a failure, the end of a test, or something else."""

import re
from collections.abc import Callable
from itertools import compress

from reliagrowth_kit.records._cells import IGNORE, Cells, key
from reliagrowth_kit.records._grid import HEAD
from reliagrowth_kit.records._headers import END, Names, bare, matching, words

MEANINGS = {
    "failure": "A failure",
    "end": "The end of the test, for that unit",
    "running": "Still running at that time",
    "other": "Something else, no failure",
    "start": "The start: its meter then read this",
    "joins": "The start: it joined the others then",
    IGNORE: "Leave the row out",
}
_COUNTS = {"relevant": "It counts", "not relevant": "It does not count"}
_ON = {"1", "1.0", "1.00", "yes", "y", "true", "t", "ja", "oui", "si", "sí", "wahr", "vrai"}
_OFF = {"0", "0.0", "0.00", "no", "n", "false", "nein", "non", "nee", "falsch", "faux"}
_SCORED = r"(relevan(t|ce|cy)|chargeab(le|ility)|charged|scored|scorable|valid|counted)"
UNSCORED = rf"((non|not|un|in|ir)[- ]?{_SCORED}|no.?test)"
NOTES = r".*\b(reasons?|notes?|comments?|remarks?|desc(ription)?|details?|summary|bemerkung\w*)\b.*"
NAMES: Names = [
    ("relevant", rf"(\w+ )?({_SCORED}|{UNSCORED}|(in|ex)cluded?|ignored?|scoring)( \w+)?|counts"),
    ("note", NOTES),
    (
        "note",
        r".*\b(causes?|actions?|operator|technician|engineer|inspector|tester|by|owner|who"
        r"|site|location|lab|shift|temp\w*|load|pressure|speed|voltage|humidity|weather|component"
        r"|part|subsystem|assembly|module|severity|priority|criticality|supplier|found|detected"
        r"|fix|repair|ursache|causa|symptom|effect)\b.*",
    ),
]
_OTHER = (
    r"(scheduled|planned|preventa?t?ive|routine|periodic) \w+|pm|inspect(ion|ed)|servic(e|ing)"
    r"|observation|oil change|calibration|check|overhaul"
    r"|(\w+ )?(fix|mod|modification|upgrade|update|redesign|retrofit)"
    r"( (installed|implemented|applied|incorporated))?|corrective action|design change|note"
    r"|(start|end) of phase( \w+)?|phase( \w+)? (start|end)|(test )?(resumed?|restart|paused?)"
)
_DISPUTED = (
    r"suspect\w*|possible|induced|secondary|duplicate|rig|operator|equipment|dependent|false"
)
_HEDGE = (
    rf"{_DISPUTED}|no|non|not|un\w+|after|repair\w*|fix\w*|closed|review|analysis|free|without"
    r"|report|test"
)
_ENDS = r"e|end(ed)?|end time|stop(ped)?|finish(ed)?|terminat\w+|withdrawn|retired|time trunc\w+"
_FAILS = r"(fail(s|ed|ure|ures)?|fault|breakdown|malfunction|defect)"
_WORDS: Names = [
    ("other", rf"{UNSCORED}( fail\w*)?|other|not a failure|false alarm|{_OTHER}"),
    ("end", rf"({END})( no failures?)?|{_ENDS}|(right )?censor(ed|ing)?|suspen(ded|sion)"),
    ("running", r"no fail(ure)?s?|not failed|survived|pass(ed)?|ok|success|(still )?running"),
    ("start", r"(test )?(start(ed)?|begin|began)( of (the )?test\w*)?"),
    ("failure", rf"f|(?!.*\b({_HEDGE})\b)(\w+ ){{0,3}}{_FAILS}( \w+){{0,3}}"),
]
_REMARK = re.compile(
    rf"\b({END}|{UNSCORED}|no failures?|not a failure|censored|suspen(ded|sion)|survived|duplicate"
    r"|still running|start of test|test start(ed)?|(test|versuchs|prüf)?ende|fin d\w*)\b"
)
# No remark that matters lacks all of these, and a long log is searched for them far more quickly.
_CLUES = "test|end|eot|relev|charg|scor|valid|count|fail|cens|susp|surv|dupl|runn|fin d"
_UPKEEP = re.compile(r"(?i)\b(no fault|scheduled|preventive|routine|removed from)\b")
_OPENING = r"(?i)^(?!.*fail).*\b(start|started|began|installed|commenced)\b"
_CLOSING = r"(?i)\b(finished|concluded|completed|complete$|terminated|ended|still|done|halted)\b"


def flag(cell: str) -> bool | None:
    word = cell.casefold().replace(",", ".")
    return True if word in _ON else False if word in _OFF else None


def unexplained(cells: Cells, column: int) -> bool:
    """Whether a column says yes or no to something that may decide whether a row counts."""
    seen = set(cells.columns[column])
    flags = 1 < len(seen) < 7 and all(flag(x) is not None or x.lower() in ("", "x") for x in seen)
    figures = cells.roles[column] == "note" and ("".join(seen).isdigit() or "" in seen)
    after = re.search(r"fix|verif|clos|repair|replac|rework|retest", words(cells.header[column]))
    return flags and not (figures or after)


def _scored(cell: str) -> str:
    unscored = "not relevant", rf"({UNSCORED}|nr|nc|excluded?|void)( fail\w*)?"
    return matching([unscored, ("relevant", rf"({_SCORED}|r|included?)( fail\w*)?")], words(cell))


def irrelevant(cells: Cells, matters: list[bool] | None = None) -> list[bool]:
    """Return which rows do not count, by every column whose name or words are of relevance."""
    for c in cells.free("", "note", "kind", "kind?", "event?", "result?"):
        seen = set(filter(None, cells.columns[c]))
        if len(seen) < 5 and all(map(_scored, seen)) and max(map(len, seen)) > 1:
            cells.roles[c] = "relevant"
    dropped = [False] * len(cells.rows)
    for c in cells.claims("relevant"):
        turned = bool(re.search(rf"{UNSCORED}|exclu|ignor", words(cells.header[c])))
        asked = set(compress(cells.columns[c], matters) if matters else cells.columns[c])
        flags = {x: bool(x) if turned and x.lower() in ("", "x") else flag(x) for x in asked}
        meaning = {not turned: "relevant", turned: "not relevant"}
        known = {x: _scored(x) if on is None else meaning[on] for x, on in flags.items()}
        said = set_aside(cells, cells.use(c, "relevant"), known)
        dropped = [was or now for was, now in zip(dropped, said, strict=True)]
    return dropped


def set_aside(cells: Cells, column: int, known: dict[str, str]) -> list[bool]:
    """Return which rows some words rule out; a word whose meaning is empty is asked about."""
    complaint = "leaves open whether the row counts. Choose its meaning."
    said = cells.meanings(column, known.get, _COUNTS, complaint, known)
    return [meaning == "not relevant" for meaning in said]


def _word(cell: str) -> str:
    meaning = matching(_WORDS, words(cell))
    hedged = _REMARK.search(cell.lower()) or re.search(rf"(?i)\?|\b({_DISPUTED})\b", cell)
    return "" if hedged and meaning in ("", "failure") else meaning or matching(_WORDS, bare(cell))


def _guesser(cells: Cells, column: int) -> Callable[[str], str]:
    """Return what a column's words mean, given its name and its other words."""
    name, seen = words(cells.header[column]), {x.lower() for x in set(cells.columns[column][:999])}
    coded = re.search(r"\b([01]) (is )?fail", name)
    flags = re.fullmatch(r"(is )?(fail(ed|ures?)?|faults?|event)( flag| y n| 1 0)?", name)
    censors = re.search(r"censor|suspen", name)
    one = coded[1] == "1" if coded else not censors  # whether 1 and yes stand for a failure
    repairs = len(seen) < 9 and "failure" not in map(_word, seen)

    def guess(cell: str) -> str:
        on = bool(cell) if seen == {"", "x"} else flag(cell)
        if on is not None and (coded or censors or flags):
            return "failure" if on == one else "running"
        if cell.lower() in ("s", "c", "p") and seen == {"f", cell.lower()}:
            return "running" if cell.lower() == "p" else "end"
        if cell.lower() == "s" and seen == {*"sfe"}:
            return "start"
        if words(cell) == "maintenance" and not repairs:
            return "other"
        if repairs and words(cell) in ("repair", "repaired"):
            cells.note("each repair read as a failure")
            return "failure"
        return _word(cell)

    return guess


def _numbered(texts: list[str]) -> bool:
    """Whether most of a column's cells are labels such as 7 or F-007, and hardly any alike."""
    labels = [x for x in texts[:HEAD] if re.fullmatch(r"\D{0,9}\d+\D?", x)]
    apart = len(set(labels)) >= 0.9 * len(labels) and not {"0", "0.0"} & set(labels)
    return apart and 2 * len(labels) >= len(texts[:HEAD])


def _event_column(cells: Cells) -> int | None:
    """Find the column that tells the kind of event, by its name or by its words."""
    if chosen := cells.chosen("event"):
        return cells.use(chosen[0], "event")
    found = {}
    for c in cells.free("event", "event?", "", "note", "mode", "kind?", "order", "count"):
        top, guess, role = cells.columns[c][:HEAD], _guesser(cells, c), cells.roles[c]
        if _numbered(top):
            continue
        known = {x: cells.values.get(key(x), "") if x and role != "note" else "" for x in set(top)}
        said = any(meaning in MEANINGS for meaning in known.values())
        meanings = [known[x] or guess(x) for x in top]
        plain = any(re.fullmatch(rf"(?i){_FAILS}|f", x) for x in known)
        if role in ("order", "count"):
            fits = all(meanings) or plain
        else:
            fits = role == "event" or (plain and 2 * sum(map(bool, meanings)) > len(top))
        if fits or (role == "event?" and any(meanings)) or (said and not role):
            found[c] = tuple(x == "failure" for x in meanings)
    # Beside an event column, one that says "failure" in every row adds nothing.
    found = {c: its for c, its in found.items() if not all(its)} or found
    return cells.one_of([*found], "event", found.get) if found else None


def events(cells: Cells) -> list[str]:
    found, column = ["failure"] * len(cells.rows), _event_column(cells)
    if column is not None:
        complaint = "may or may not be a failure. Choose what it means, or write Failure or End."
        found = cells.meanings(column, _guesser(cells, column), MEANINGS, complaint)
    failed = [event == "failure" for event in found]
    if any(dropped := irrelevant(cells, failed)):
        dropped = [a and b for a, b in zip(failed, dropped, strict=True)]
        cells.note_rows("not relevant", list(compress(cells.rows, dropped)))
        found = ["other" if x else event for event, x in zip(found, dropped, strict=True)]
    for c in cells.free("", "note", "mode", "order", "order?", "event", "event?", "count", "kind?"):
        if odd := _remarks(cells, c, found, alone=column is None):
            complaint = "may mark a row that is no failure. Choose what it means."
            said = cells.meanings(c, odd.get, MEANINGS, complaint, odd)
            found = [(b or a) if a == "failure" else a for a, b in zip(found, said, strict=True)]
    return found


def _remarks(cells: Cells, column: int, found: list[str], *, alone: bool) -> dict[str, str]:
    """Return the remarks that set a row apart, such as "Test complete" among descriptions."""
    texts, role = cells.columns[column], cells.roles[column]
    if all(texts) and "".join(texts).isdigit():
        return {}
    seen = set(compress(texts, map("failure".__eq__, found)))
    if alone and role not in ("note", "mode") and _numbered(texts):
        return {x: _word(x) for x in seen if not re.search(r"\d", x)}
    clued = re.search(_CLUES, "\n".join(seen).lower())
    odd = {x: "" for x in seen if _REMARK.search(x.lower())} if clued else {}
    name = bare(cells.header[column])
    # Under "Found during", an inspection is only where a failure showed.
    if not alone or re.search(r"found|detect|action|fix|repair|\bby\b", name):
        return odd
    edges = (texts[0], _OPENING), (texts[-1], _CLOSING)
    odd |= {text: "" for text, sign in edges if re.search(sign, text)}
    if re.match(r"mode|fail|fault", name) and not cells.claims("kind"):  # Unnamed, it may be none.
        blank = [""] * (name in ("failure", "fault") or all(texts[:-1]))
        odd |= {x: "" for x in seen if x.lower() in ("none", "-", "nil", *blank)}
    for text in (x for x in seen if len(x) > 1 and (len(seen) < 2000 or x in odd)):
        if (meaning := _word(text)) not in ("", "failure") or _UPKEEP.search(text):
            odd[text] = meaning if re.search(rf"(?i){END}|test start|start of test", text) else ""
    return odd
