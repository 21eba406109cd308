"""The right side of a page: the banner, the answer, the tabs and the visible view."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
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


class Stage:
    """Widgets and figures are made at their first use, and then kept and refilled."""

    def __init__(self, spec: Spec, work: Work, do: parts.Commands) -> None:
        self._spec, self._work = spec, work
        self.shown: tuple[str, list[Block]] = ("", [])
        self.width = WIDTH
        self._drawn: Run | None = None  # the run that the visible view is true to
        self._canvas = cache(lambda tab, place: Canvas())
        self._image = cache(lambda place: parts.make(w.Image, "rg-figure", format="url"))
        self._text = cache(lambda place: parts.make(w.HTML))
        self._tab = cache(lambda x: parts.button(x, "", partial(do["show"], x), "rg-tab"))
        self._offer = cache(
            lambda x: parts.button(x, "Undo takes it back", partial(do["press"], x), "rg-start")
        )

        main = [self._tab(view.title) for view in work.spec.views if not view.more]
        self._more = parts.fold("More", "Show or hide the other tabs", self._unfold, "rg-more")
        self._others = parts.box("rg-tablist").add_class("rg-hidden")
        row = parts.box("rg-row", [parts.box("rg-tablist", main), self._more])
        self._tabs = parts.box("rg-tabs", [row, self._others])

        self._starter = parts.button("", "This may take some seconds", do["start"], "rg-start")
        tip = "As SVG, PNG and CSV"
        self._downloader = parts.button("Download figures and tables", tip, do["hand_out_files"])
        loader = parts.upload("Load a scenario", "A file saved here", ".json", do["upload"])
        writer = parts.button("Write the report", "One HTML file", do["write_report"])
        self._keepers = [loader.add_class("rg-scenario"), writer]

        self._banner, self._answer = parts.make(w.HTML, "rg-hidden"), parts.make(w.HTML)
        boxes = map(parts.box, ("rg-offers", "rg-tools", "rg-body", "rg-row"))
        self._offers, self._tools, self._body, self._foot = boxes
        self._bar, self._files = parts.make(w.FloatProgress, "rg-hidden", max=1), parts.make(w.HTML)
        head = parts.box("rg-head", [self._banner, self._answer, self._offers])
        top = [head, self._tabs, self._tools, self._bar]
        self.widget = parts.box("rg-stage", [*top, self._body, self._foot, self._files])

    def _unfold(self) -> None:
        self._others.children = [self._tab(x.title) for x in self._work.spec.views if x.more]
        parts.reveal(self._others, parts.is_open(self._more))

    def busy(self, working: bool) -> None:
        """Say so beside the tabs, if the work lasts long enough to be noticed."""
        parts.toggle(self._tabs, "rg-busy", working)

    def refresh(self, view: View, widget_of: Callable[[Any], Any]) -> None:
        """Mark a view's tab, and put its controls above it and its buttons below."""
        if view.more and not parts.is_open(self._more):
            self._more.click()
        for each in self._work.spec.views:
            if self._others.children or not each.more:
                parts.toggle(self._tab(each.title), "rg-selected", each is view)
        self._starter.description = view.job.label if view.job else ""
        starter = [self._starter] if view.offers_job(self._work.values) else []
        self._tools.children = [*map(widget_of, view.controls), *starter]
        foot = [self._downloader] if has_content(self.shown[1]) else []
        self._foot.children = self._keepers if view.title == SHARE else foot

    def tell(self, complaint: str | None, notice: str, offers: Iterable[str]) -> None:
        """Fill the banner and the offers, and grey out whatever no longer matches the controls."""
        self._offers.children = [self._offer(label) for label in offers]
        stale = self._work.stale or self._drawn is not self._work.run
        greyed = " What is greyed out is from before." if stale else ""
        banner = f'<p class="rg-banner" role="alert">{escape(complaint or "")}{greyed}</p>'
        told = f'<p class="rg-notice" role="status">{escape(notice)}</p>'
        self._banner.value = (banner if complaint else "") + (told if notice else "")
        parts.reveal(self._banner, complaint or notice)
        parts.toggle(self._answer, "rg-stale", self._work.stale)
        parts.toggle(self._body, "rg-stale", stale)
        self.busy(False)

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
                figures.append(self._canvas(title, len(figures)).svg(block, self.width))
                texts.append(f'<p class="rg-caption">{escape(block.caption)}</p>')
            else:
                texts[-1] += block.html()
        children = [self._text(0)]
        for i, svg in enumerate(figures):
            self._image(i).value = data_url(".svg", svg).encode()  # loads sooner than a blob
            children += [self._image(i), self._text(i + 1)]
        for i, html in enumerate(texts):
            self._text(i).value = html
        self._body.children, self.shown = children, (title, blocks)
        self.hand_out([])

    def hand_out(self, files: Sequence[Download]) -> None:
        self._files.value = " ".join(file.html() for file in files)

    @contextmanager
    def working(self) -> Iterator[Progress]:
        """Show the progress bar for a while, unless the values are impossible."""
        self._work.compute()
        self._bar.value = 0.02
        parts.reveal(self._bar, True)
        try:
            yield lambda done: self._bar.set_trait("value", round(done, 2))
        finally:
            parts.reveal(self._bar, False)
