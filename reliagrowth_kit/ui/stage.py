"""The right side of a page: the banner, the answer, the tabs and the visible view."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from reliagrowth_kit._results import Progress
from reliagrowth_kit.ui import parts, summary
from reliagrowth_kit.ui.blocks import Block, Download, Figure, data_url, has_content
from reliagrowth_kit.ui.canvas import WIDTH, Canvas
from reliagrowth_kit.ui.sharing import SHARE
from reliagrowth_kit.ui.spec import Run, Spec, View
from reliagrowth_kit.ui.work import Work


class _Tabs:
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
    """Widgets and figures are kept and refilled, never made again."""

    def __init__(self, spec: Spec, work: Work, do: parts.Commands) -> None:
        self._spec, self._work = spec, work
        self.shown: tuple[str, list[Block]] = ("", [])
        self.width = WIDTH
        self._drawn: Run | None = None  # the run that the visible view is true to
        self._offered: parts.Commands = {}
        self._images: list[Any] = []
        self._texts: list[Any] = []
        self._canvases: dict[tuple[str, int], Canvas] = defaultdict(Canvas)

        self._starter = parts.button("", "This may take some seconds", do["start"], "rg-start")
        tip = "As SVG, PNG and CSV"
        self._downloader = parts.button("Download figures and tables", tip, do["hand_out_files"])
        loader = parts.upload("Load a scenario", "A file saved here", ".json", do["upload"])
        writer = parts.button("Write the report", "One HTML file", do["write_report"])
        self._keepers = [loader.add_class("rg-scenario"), writer]

        self._banner, self._answer = parts.make(w.HTML, "rg-hidden"), parts.make(w.HTML)
        self._offers, self._tabs = parts.box("rg-offers"), _Tabs(work.spec.views, do["show"])
        self._tools, self._body, self._foot = map(parts.box, ("rg-tools", "rg-body", "rg-row"))
        self._bar, self._files = parts.make(w.FloatProgress, "rg-hidden", max=1), parts.make(w.HTML)
        head = parts.box("rg-head", [self._banner, self._answer, self._offers])
        top = [head, self._tabs.widget, self._tools, self._bar]
        self.widget = parts.box("rg-stage", [*top, self._body, self._foot, self._files])

    def busy(self, working: bool) -> None:
        """Say so beside the tabs, if the work lasts long enough to be noticed."""
        parts.toggle(self._tabs.widget, "rg-busy", working)

    def refresh(self, view: View, widget_of: Callable[[Any], Any]) -> None:
        """Mark a view's tab, and put its controls above it and its buttons below."""
        self._tabs.select(view)
        self._starter.description = view.job.label if view.job else ""
        starter = [self._starter] if view.offers_job(self._work.values) else []
        self._tools.children = [*map(widget_of, view.controls), *starter]
        foot = [self._downloader] if has_content(self.shown[1]) else []
        self._foot.children = self._keepers if view.title == SHARE else foot

    def tell(self, complaint: str | None, notice: str, offers: parts.Commands) -> None:
        """Fill the banner and the offers, and grey out whatever no longer matches the controls."""
        if list(offers) != list(self._offered):
            self._offers.children = [
                parts.button(label, "Undo takes it back", partial(self._accept, label), "rg-start")
                for label in offers
            ]
        self._offered = offers
        stale = self._work.stale or self._drawn is not self._work.run
        greyed = " What is greyed out is from before." if stale else ""
        banner = f'<p class="rg-banner" role="alert">{escape(complaint or "")}{greyed}</p>'
        told = f'<p class="rg-notice" role="status">{escape(notice)}</p>'
        self._banner.value = (banner if complaint else "") + (told if notice else "")
        parts.reveal(self._banner, complaint or notice)
        parts.toggle(self._answer, "rg-stale", self._work.stale)
        parts.toggle(self._body, "rg-stale", stale)
        self.busy(False)

    def _accept(self, label: str) -> None:
        if label in self._offered:  # a second click may arrive after the offer has gone
            self._offered[label]()

    def draw(self, view: View) -> None:
        """Show the answer and a view. If a new view fails, the old one does not stay."""
        run, self._drawn = self._work.current(view), None
        try:
            self._fill(view.title, list(view.show(run)))
        except Exception:
            if view.title != self.shown[0]:
                self._fill(view.title, [])
            raise
        finally:  # sent with the figure, it costs the browser no frame of its own
            self._answer.value = summary.answer_html(self._spec, run)
        self._drawn = self._work.run

    def _fill(self, title: str, blocks: list[Block]) -> None:
        """Show each figure as an image, and what lies between figures as HTML."""
        figures: list[bytes] = []
        texts = [""]
        for block in blocks:
            if isinstance(block, Figure):
                figures.append(self._canvases[title, len(figures)].svg(block, self.width))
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
        self._body.children, self.shown = children, (title, blocks)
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
