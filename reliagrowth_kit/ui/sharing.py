"""The last two tabs of every page: Share, and Code."""

import json
from functools import partial
from typing import Any

from reliagrowth_kit.ui import exports, links, scenario
from reliagrowth_kit.ui.blocks import Address, Block, Code, Download, Note
from reliagrowth_kit.ui.spec import Run, Spec, View

SHARE = "Share"


def stored(spec: Spec, run: Run) -> dict[str, Any]:
    """Return what the scenario file of a run and its baseline holds."""
    values, pinned = (x and {k: x.values[k] for k in spec.controls} for x in (run, run.baseline))
    heading = {"format": scenario.FORMAT, "version": spec.version, "page": spec.model}
    return {**heading, "values": values, "pinned": pinned}


def scenario_text(spec: Spec, run: Run) -> str:
    return json.dumps(stored(spec, run), indent=1, ensure_ascii=False)


def link(spec: Spec, run: Run) -> str:
    """Return the address that reopens a run."""
    values = spec.clean(run.values)
    unset = {name for name in spec.optional if values[name] == spec.controls[name].default}
    return links.url(spec.model, {k: x for k, x in values.items() if k not in unset}, spec.version)


def _share(spec: Spec, run: Run) -> list[Block]:
    address, filename = link(spec, run), f"{exports.file_stem(spec, run)}.json"
    shown: list[Block] = [
        Note("A link reopens this page with these settings, for anyone who can reach this server."),
        Address("the link", address),
    ]
    if launch := links.binder_url(address):
        note = "A Binder session is private and brief. Send this link, which starts a new one."
        shown += [Note(note), Address("the Binder link", launch, local=False)]
    return [
        *shown,
        Note(
            "A scenario file holds the settings, your data and the pinned baseline. A report is "
            "one HTML file with the answer, the inputs, the assumptions and every tab's figures."
        ),
        Download("Save the scenario", filename, scenario_text(spec, run).encode()),
    ]


def views(spec: Spec) -> list[View]:
    def code(run: Run) -> list[Block]:
        note = Note(f"These library calls give the result on screen: {run.answer.measure}.")
        return [note, Code(spec.code(run.values))]

    return [View(SHARE, partial(_share, spec)), View("Show the code", code, more=True)]
