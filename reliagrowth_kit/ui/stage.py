"""The right side of a page: the banner, the answer, the tabs and the visible view."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from reliagrowth_kit._results import Progress
from reliagrowth_kit.ui import parts
from reliagrowth_kit.ui.blocks import Block, Download, Figure, data_url
from reliagrowth_kit.ui.canvas import Canvas
from reliagrowth_kit.ui.spec import View


class Tabs:
    """A row of the main tabs, and the others in a second row that More opens."""

    def __init__(self, views: Sequence[View], turn: Callable[[str], object]) -> None:
        self._views, self._turn = views, turn
        self._buttons: dict[str, Any] = {}
        self._more = parts.button("More", "Show or hide the other tabs", self._fold, "rg-more")
        self._others = parts.box("rg-tablist").add_class("rg-hidden")
        main = parts.box("rg-tablist", self._row(more=False))
        self.widget = parts.box("rg-tabs", [parts.box("rg-row", [main, self._more]), self._others])

    def select(self, view: View) -> None:
        if view.more and "rg-open" not in self._more._dom_classes:
            self._fold()
        for title, button in self._buttons.items():
            parts.toggle(button, "rg-selected", title == view.title)

    def _row(self, *, more: bool) -> list[Any]:
        titles = [view.title for view in self._views if view.more == more]
        made = {t: parts.button(t, "", partial(self._turn, t), "rg-tab") for t in titles}
        self._buttons |= made
        return list(made.values())

    def _fold(self) -> None:
        self._others.children = self._others.children or self._row(more=True)
        opening = "rg-open" not in self._more._dom_classes
        parts.toggle(self._more, "rg-open", opening)
        parts.reveal(self._others, opening)


class Stage:
    """Shows what it is given. Widgets and figures are kept and refilled, never made again."""

    def __init__(self, views: Sequence[View], turn: Callable[[str], object]) -> None:
        self.tabs = Tabs(views, turn)
        self.answer = parts.make(w.HTML)
        self.tools = parts.box("rg-tools")
        self.foot = parts.box("rg-row")
        self._banner = parts.make(w.HTML, "rg-hidden")
        self._offers = parts.box("rg-offers")
        self._offered: Mapping[str, Callable[[], object]] = {}
        self._bar = parts.make(w.FloatProgress, "rg-hidden", max=1)
        self._files = parts.make(w.HTML)
        self._body = parts.box("rg-body")
        self._images: list[Any] = []
        self._texts: list[Any] = []
        self._canvases: dict[tuple[str, int], Canvas] = defaultdict(Canvas)
        self._head = parts.box("rg-head", [self._banner, self.answer, self._offers])
        top = [self._head, self.tabs.widget, self.tools, self._bar]
        self.widget = parts.box("rg-stage", [*top, self._body, self.foot, self._files])

    def busy(self, working: bool) -> None:
        """Say so beside the tabs, if the work lasts long enough to be noticed."""
        parts.toggle(self.tabs.widget, "rg-busy", working)

    def tell(
        self, message: str | None, notice: str, *, stale_answer: bool, stale_view: bool
    ) -> None:
        """Show a complaint or a notice, and grey out whatever no longer matches the controls."""
        stale = " What is greyed out is from before." if stale_answer or stale_view else ""
        banner = f'<p class="rg-banner" role="alert">{escape(message or "")}{stale}</p>'
        told = f'<p class="rg-notice" role="status">{escape(notice)}</p>'
        self._banner.value = (banner if message else "") + (told if notice else "")
        parts.reveal(self._banner, message or notice)
        parts.toggle(self.answer, "rg-stale", stale_answer)
        parts.toggle(self._body, "rg-stale", stale_view)

    def suggest(self, offers: Mapping[str, Callable[[], object]]) -> None:
        """Show a button for each offer."""
        before, self._offered = self._offered, offers
        if list(offers) != list(before):
            tip = "Undo takes it back"
            self._offers.children = [
                parts.button(label, tip, partial(self._accept, label), "rg-start")
                for label in offers
            ]

    def _accept(self, label: str) -> None:
        if label in self._offered:  # a second click may arrive after the offer has gone
            self._offered[label]()

    def draw(self, title: str, blocks: Sequence[Block], width: int) -> None:
        """Show a view: each figure as an image, and what lies between figures as HTML."""
        figures: list[bytes] = []
        texts = [""]
        for block in blocks:
            if isinstance(block, Figure):
                figures.append(self._canvases[title, len(figures)].svg(block, width))
                texts.append(f'<p class="rg-caption">{escape(block.caption)}</p>')
            else:
                texts[-1] += block.html()
        while len(self._images) < len(figures):
            self._images.append(parts.make(w.Image, "rg-figure", format="url"))
        while len(self._texts) < len(texts):
            self._texts.append(parts.make(w.HTML))
        children = [self._texts[0]]
        for image, svg, text in zip(self._images, figures, self._texts[1:], strict=False):
            image.value = data_url(".svg", svg).encode()  # loads sooner than the widget's own blob
            children += [image, text]
        for widget, html in zip(self._texts, texts, strict=False):
            widget.value = html
        self._body.children = children
        self.hand_out([])

    def hand_out(self, files: Sequence[Download]) -> None:
        self._files.value = " ".join(file.html() for file in files)

    @contextmanager
    def working(self) -> Iterator[Progress]:
        """Show the progress bar for a while."""

        def progress(done: float) -> None:
            self._bar.value = round(done, 2)

        progress(0.02)
        parts.reveal(self._bar, True)
        try:
            yield progress
        finally:
            parts.reveal(self._bar, False)
