"""Read the two stored forms of a page's values: a scenario file, and a link's query string."""

import json
from typing import Any
from urllib.parse import parse_qsl

from reliagrowth_kit import _checks, records
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.ui.controls import Record, Values
from reliagrowth_kit.ui.controls._data import head, understood
from reliagrowth_kit.ui.links import BLANK
from reliagrowth_kit.ui.spec import Spec

FORMAT = "reliagrowth_kit scenario"
MAX_BYTES = 8 * records.MAX_BYTES  # room for full records, escaped, in the values and the pin


def loads(spec: Spec, data: str | bytes) -> tuple[Values, Values | None]:
    """Read a scenario file: its values, and those of its pinned baseline if it has one."""
    if len(data) > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES:,} bytes.")
    try:
        content = json.loads(data.removeprefix("\ufeff") if isinstance(data, str) else data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is damaged, or is not a scenario file ({error}).") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError("it is not a scenario file of this kit.")
    if content.get("page") != spec.model:
        page = _checks.brief(content.get("page"))
        raise InputError(f"it belongs to the page {page}, and this is '{spec.model}'.")
    values, pinned, version = map(content.get, ("values", "pinned", "version"))
    values = _stored(spec, values, version)
    return values, None if pinned is None else _stored(spec, pinned, version)


def upgraded(spec: Spec, values: Values, version: Any, *, whole: bool = False) -> Values:
    """Bring values that were stored in some version of the page's format up to the present one."""
    version = _checks.whole("its version", version, at_least=1)
    if version > spec.version:
        raise InputError(
            f"it is from a newer release (format version {_checks.brief(version)}; "
            f"this release reads up to {spec.version}). Update the kit to open it."
        )
    known = spec.controls
    values = {name: known[name].clean(x) if name in known else x for name, x in values.items()}
    if version == 1 and (whole or spec.version > 1):  # a link leaves out choices that are empty
        for name, text in list(values.items()):
            if kept := _choices_of_version_1(known.get(name), text):
                values.setdefault(f"{name}_choices", kept)
    for step in (spec.older[old] for old in range(version, spec.version)):
        values = step(values) if callable(step) else {**step, **values}
    return values


def _choices_of_version_1(control: Any, text: str) -> Values:
    """Return the choices that keep a record as it was read then, or none if none are needed.

    That reader took the rows as listed, and left out every column but those of the data.
    """
    if not isinstance(control, Record) or not isinstance(control.record, str):
        return {}
    plain = understood(control.record, text)
    if control.record == "log" or not (form := getattr(plain, "form", None)):
        return {}
    roles = dict(zip(form.header, form.roles, strict=True))
    if control.record == "failure_times" and list(roles.values()).count("") == 1:
        timed = {"time", "gap", "pooled"} & set(roles.values())
        roles = {name: role or ("" if timed else "time") for name, role in roles.items()}
    unread = ("", "order", "stage", "unit", "relevant", "event", "needs")
    columns: Values = {x: name for name, x in roles.items() if x == "time"}
    columns |= {"ignore": left} if (left := [n for n in roles if roles[n] in unread]) else {}
    kept = understood(control.record, text, json.dumps({"columns": columns}))
    same = not isinstance(kept, records.Reading) or kept.data == getattr(plain, "data", None)
    return {} if same else {"head": head(text), "columns": columns}


def _stored(spec: Spec, values: Any, version: Any) -> Values:
    if not isinstance(values, dict):
        raise InputError("it is damaged: it holds no settings.")
    unset = {name: spec.controls[name].default for name in spec.optional}
    values = {**unset, **upgraded(spec, values, version, whole=True)}
    for name in sorted(values.keys() ^ spec.controls.keys()):
        fault = "is unknown" if name in values else "is missing"
        raise InputError(f"it is damaged: the setting {_checks.brief(name)} {fault}.")
    return spec.clean(values)


def from_query(spec: Spec, query: str) -> Values:
    """Read the values in a query string. Keys that name no control, such as a token, are left.

    The page's own links state their version. One that does not is taken in the present one.
    """
    pairs = dict(parse_qsl(query, keep_blank_values=True))
    values = {
        name: ("" if text == BLANK else text) if isinstance(control.default, str) else _parsed(text)
        for name, text in pairs.items()
        if (control := spec.controls.get(name))
    }
    return upgraded(spec, values, _parsed(pairs["v"]) if "v" in pairs else spec.version)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text  # the control then refuses it by name
