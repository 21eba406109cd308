"""The line between a page and its script in the browser, `page.js`, over hidden stock widgets."""

import json
from html import escape
from importlib.resources import files
from typing import Any

import ipywidgets as w

from reliagrowth_kit import records
from reliagrowth_kit.ui import exports, parts, scenario, sharing
from reliagrowth_kit.ui.spec import Spec
from reliagrowth_kit.ui.work import Work

_LONG = 1000  # characters; a longer text is sent only when it has changed


class Bridge:
    """Tells the script the state of the work, for it to keep, and carries out its requests."""

    def __init__(self, spec: Spec, work: Work, requests: parts.Commands) -> None:
        self._spec, self._work, self._requests, self._done = spec, work, requests, 0
        self._texts: list[str] = []
        self._state = parts.make(w.HTML, "rg-hidden", "rg-state")
        self._long = parts.make(w.HTML, "rg-hidden", "rg-long")
        self._inbox = parts.make(w.Text, "rg-hidden", "rg-inbox")
        self._inbox.observe(self._asked, "value")
        script = files(__package__).joinpath("page.js").read_text("utf-8")
        # A script element that a widget inserts is never run, but a style's handler is.
        launcher = (
            '<style onload="Function(this.dataset.script).call(this)" '
            f'data-script="{escape(script)}" data-most-data="{records.MAX_BYTES}" '
            f'data-most-scenario="{scenario.MAX_BYTES}">'
        )
        style = exports.stylesheet().replace("<style>", launcher, 1)
        self.style = parts.make(w.HTML, "rg-hidden", value=style)
        self.widgets = [self._long, self._state, self._inbox]

    def publish(self, tab: str) -> None:
        """Send the last run's scenario file, and the values entered since that run."""
        if not self._work.run:
            return
        spec, run, values = self._spec, self._work.current(), self._work.values
        texts: list[str] = []

        def lifted(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: lifted(x) for key, x in value.items()}
            if isinstance(value, str) and len(value) > _LONG:
                texts.extend([value] * (value not in texts))
                return {"$text": texts.index(value)}
            return value

        pending = {name: x for name, x in values.items() if x != run.values[name]}
        filename = f"{exports.file_stem(spec, run)}.json"
        work = lifted({"stored": sharing.stored(spec, run), "pending": pending, "tab": tab})
        if texts != self._texts:
            self._texts, self._long.value = texts, _carrier(texts)
        self._state.value = _carrier({"work": work, "filename": filename, "done": self._done})

    def _asked(self, change: Any) -> None:
        self._done, request, arguments = json.loads(change.new)
        self._requests[request](**arguments)


def _carrier(content: Any) -> str:
    return f'<i data-json="{escape(json.dumps(content))}"></i>'
