"""The last two tabs of every page: Share, and Code."""

from __future__ import annotations

from functools import partial

from reliagrowth_kit.ui import links, scenario
from reliagrowth_kit.ui.address import binder_url
from reliagrowth_kit.ui.blocks import Address, Block, Code, Download, Note
from reliagrowth_kit.ui.spec import Run, Spec, View

SHARE = "Share"


def scenario_text(spec: Spec, run: Run) -> str:
    """Return the scenario file for a run and its baseline."""
    pinned = spec.clean(run.baseline.values) if run.baseline else None
    return scenario.dumps(spec, spec.clean(run.values), pinned)


def _share(spec: Spec, run: Run) -> list[Block]:
    address = links.url(spec.model, spec.clean(run.values))
    shown: list[Block] = [
        Note("A link reopens this page with these settings, for anyone who can reach this server."),
        Address("the link", address),
    ]
    if launch := binder_url(address):
        note = Note(
            "A Binder session is private and brief. Send this link, which starts a new one."
        )
        shown += [note, Address("the Binder link", launch, local=False)]
    return [
        *shown,
        Note(
            "A scenario file holds the settings, your data and the pinned baseline. A report is "
            "one HTML file with the answer, the inputs, the assumptions and every tab's figures."
        ),
        Download("Save the scenario", f"{spec.model}.json", scenario_text(spec, run).encode()),
    ]


def _code(spec: Spec, run: Run) -> list[Block]:
    return [
        Note(f"These library calls give the result on screen: {run.answer.measure}."),
        Code(spec.code(run.values)),
    ]


def views(spec: Spec) -> list[View]:
    return [View(SHARE, partial(_share, spec)), View("Show the code", partial(_code, spec))]
