"""The ``reliagrowth`` command: serve the pages, open the lessons, verify, set up a hub."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from reliagrowth_kit import InputError, __version__, _catalog
from reliagrowth_kit._serving import address, choices, compile_ahead, hub


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console may lack letters of a path, and a pipe should get each line at once.
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    defaults = argparse.Namespace(port=None, ip=address.LOOPBACK, no_browser=False, run=_serve)
    options = _parser().parse_args(argv, defaults)
    try:
        if options.command not in ("verify", "assign"):  # they serve no pages
            _pass_on_choices(options)
        return options.run(options) or 0
    except InputError as error:
        print(f"reliagrowth: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nStopped.")
        return 130
    except BrokenPipeError:  # as in `reliagrowth verify | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _verify(options: argparse.Namespace) -> int:
    from reliagrowth_kit._verify import verify

    compile_ahead.choose_cache()  # the same compiled code as the servers use
    return 0 if verify(options.models, brief=options.brief) else 1


def _assign(options: argparse.Namespace) -> None:
    from reliagrowth_kit.course._assign import assign

    assign(options.model, options.count, options.out, options.seed, options.nbgrader)


def _pass_on_choices(options: argparse.Namespace) -> None:
    """Put the options in the environment, and refuse now whatever is wrong there."""
    for variable, name in ((choices.KERNELS, "kernels"), (choices.MAX_PAGES, "max_pages")):
        if name in options:
            os.environ[variable] = str(getattr(options, name))
    choices.kernels()
    choices.max_pages()


def _serve(options: argparse.Namespace) -> None:
    if options.command == "lab":
        from reliagrowth_kit._serving.lab import DEFAULT_PORT, copy_lessons, serve

        folder = options.copies or options.folder or Path("reliagrowth-notebooks")
    else:
        from reliagrowth_kit._serving.dashboards import DEFAULT_PORT, serve

        folder = options.folder or _catalog.notebook_folder()
        if not folder.is_dir():
            raise InputError(f"There is no folder {folder}.")
    port = address.choose_port(options.ip, options.port, DEFAULT_PORT)
    if options.command == "lab":
        copy_lessons(folder)
    if not address.is_loopback(options.ip):
        risk = "has the token can run any code" if options.command else "reaches it starts kernels"
        print(
            f"Warning: {options.ip} opens this server to the network, unencrypted. "
            f"Whoever {risk} on this machine, as you.",
            file=sys.stderr,
        )
    if choices.kernels() == "lazy":
        compile_ahead.choose_cache()
    else:
        compile_ahead.ensure()
    serve(folder.resolve(), options.ip, port, open_browser=not options.no_browser)
    print("Stopped.")


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65_535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    # With no defaults of their own, these options hold on either side of "lab".
    shared = partial(argparse.ArgumentParser, add_help=False, argument_default=argparse.SUPPRESS)
    pages = shared()
    about = f"how many pages a server keeps open at once (default: {choices.DEFAULT_MAX_PAGES})"
    pages.add_argument("--max-pages", type=int, metavar="N", help=about)
    pages.add_argument(
        "--kernels",
        choices=choices.KINDS_OF_KERNEL,
        help="on Linux, fork pages from a process that loads every model at the start (warm) or "
        "each at its first use (lazy); or start each page afresh (ordinary)",
    )
    server = shared(parents=[pages])
    server.add_argument("--port", type=_port, help="the port to listen on; 0 takes any free one")
    server.add_argument("--no-browser", action="store_true", help="do not open a browser")
    about = "the address to listen on (default: this machine only); 0.0.0.0 is every network"
    server.add_argument("--ip", "--host", metavar="ADDRESS", help=about)

    about = "With no command, serve the reliability-growth dashboards."
    parser = argparse.ArgumentParser(prog="reliagrowth", description=about, parents=[server])
    parser.add_argument("--folder", type=Path, help="serve these notebooks, such as edited copies")
    parser.add_argument("--version", action="version", version=f"reliagrowth_kit {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands")

    def command(name: str, run: Any, about: str, *parents: Any) -> Callable[..., object]:
        added = commands.add_parser(name, parents=parents, help=about, description=about)
        added.set_defaults(run=run)
        return added.add_argument

    add = command("lab", _serve, "open editable copies of the lessons in JupyterLab", server)
    about = "where the copies go (default: reliagrowth-notebooks); nothing in it is overwritten"
    add("copies", nargs="?", type=Path, metavar="FOLDER", help=about)

    about = "recompute the papers' tables and compare them with the printed ones"
    add = command("verify", _verify, about)
    add("models", nargs="*", metavar="MODEL", help="which models (default: all)")
    add("--brief", action="store_true", help="verdicts and errata, without tables")

    about = "set up this Python environment for the users of a JupyterHub; safe to run again"
    command("hub", lambda _: hub.set_up(), about, pages)

    add = command("assign", _assign, "write a different homework case for each student, and a key")
    add("model", metavar="MODEL", help=f"one of {', '.join(_catalog.models())}")
    add("--count", type=int, required=True, metavar="N", help="how many students")
    add("--out", type=Path, required=True, metavar="FOLDER", help="nothing in it is overwritten")
    add("--seed", type=int, help="makes the same cases again (default: random; see the key)")
    add("--nbgrader", action="store_true", help="write the form that nbgrader marks")
    return parser
