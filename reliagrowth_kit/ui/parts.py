"""Plain widgets, made cheaply. The stylesheet does the layout, so all share one Layout."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets as w

Commands = Mapping[str, Callable[..., Any]]
"""What a click can ask of the page, by name. No widget changes anything itself."""

_SHARED: dict[type, Any] = {}


def shared(kind: type) -> Any:
    """Return the one Layout or Style of a kind; each more would cost the browser a message."""
    if kind not in _SHARED or _SHARED[kind].comm is None:  # `Widget.close_all` has closed it
        _SHARED[kind] = kind()
    return _SHARED[kind]


def make(kind: Any, *classes: str, **traits: Any) -> Any:
    """Make a widget with these CSS classes."""
    if style := kind.class_traits().get("style"):
        traits["style"] = shared(style.klass)
    return kind(layout=shared(w.Layout), _dom_classes=classes, **traits)


def box(css: str, children: Iterable[Any] = ()) -> Any:
    return make(w.Box, css, children=tuple(children))


def button(label: str, tip: str, click: Callable[[], object], *classes: str) -> Any:
    widget = make(w.Button, *classes, description=label, tooltip=tip)
    widget.on_click(lambda _: click())
    return widget


def fold(label: str, tip: str, refresh: Callable[[], object], css: str) -> Any:
    """Make a button that opens and shuts something. It `is_open` after every other click."""
    widget = button(label, tip, lambda: toggle(widget, "rg-open", not is_open(widget)), css)
    widget.on_click(lambda _: refresh())
    return widget


def is_open(widget: Any) -> bool:
    return "rg-open" in widget._dom_classes


def upload(label: str, tip: str, accept: str, take: Callable[[str, bytes], object]) -> Any:
    """Make an upload button that hands over the file's name and content, and keeps neither."""
    widget = make(w.FileUpload, description=label, tooltip=tip, accept=accept)

    def received(change: Any) -> None:
        for file in change.new:
            widget.value = ()
            take(file.name, bytes(file.content))

    widget.observe(received, "value")
    return widget


def toggle(widget: Any, css: str, on: object) -> None:
    """Add or remove a CSS class."""
    (widget.add_class if on else widget.remove_class)(css)


def reveal(widget: Any, shown: object) -> None:
    toggle(widget, "rg-hidden", not shown)
