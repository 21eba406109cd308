"""The ``reliagrowth`` command: serve the pages, open the lessons, verify, set up a hub."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from reliagrowth_kit import InputError, __version__, _catalog
from reliagrowth_kit._serving import address, choices, compile_ahead, hub
from reliagrowth_kit.course import _assign


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console may lack letters of a path, and a pipe should get each line at once.
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    defaults = argparse.Namespace(port=None, ip=address.LOOPBACK, no_browser=False, run=_serve)
    options = _parser().parse_args(argv, defaults)
    try:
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


def _pass_on_choices(options: argparse.Namespace) -> None:
    """Put the options in the environment, and refuse now whatever is wrong there."""
    for variable, name in ((choices.KERNELS, "kernels"), (choices.MAX_PAGES, "max_pages")):
        if name in options:
            os.environ[variable] = str(getattr(options, name))
    choices.kernels()
    choices.max_pages()


def _set_up_hub(options: argparse.Namespace) -> None:
    _pass_on_choices(options)
    hub.set_up()


def _serve(options: argparse.Namespace) -> None:
    _pass_on_choices(options)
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


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    # With no defaults of their own, these options hold on either side of "lab".
    shared = partial(argparse.ArgumentParser, add_help=False, argument_default=argparse.SUPPRESS)
    pages = shared()
    pages.add_argument(
        "--max-pages",
        type=_count,
        metavar="N",
        help=f"how many pages a server keeps open at once (default: {choices.DEFAULT_MAX_PAGES})",
    )
    pages.add_argument(
        "--kernels",
        choices=choices.KINDS_OF_KERNEL,
        help="on Linux, fork pages from a process that loads every model at the start (warm) or "
        "each at its first use (lazy); or start each page afresh (ordinary)",
    )
    server = shared(parents=[pages])
    server.add_argument("--port", type=_port, help="the port to listen on; 0 takes any free one")
    server.add_argument("--no-browser", action="store_true", help="do not open a browser")
    server.add_argument(
        "--ip",
        "--host",
        metavar="ADDRESS",
        help="the address to listen on (default: this machine only); 0.0.0.0 is every network",
    )

    parser = argparse.ArgumentParser(
        prog="reliagrowth",
        description="With no command, serve the reliability-growth dashboards.",
        parents=[server],
    )
    parser.add_argument("--folder", type=Path, help="serve these notebooks, such as edited copies")
    parser.add_argument("--version", action="version", version=f"reliagrowth_kit {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands")

    about = "open editable copies of the lessons in JupyterLab"
    lab = commands.add_parser("lab", parents=[server], help=about, description=about)
    lab.add_argument(
        "copies",
        nargs="?",
        type=Path,
        metavar="FOLDER",
        help="where the copies go (default: reliagrowth-notebooks); nothing in it is overwritten",
    )

    about = "recompute the papers' tables and compare them with the printed ones"
    verify = commands.add_parser("verify", help=about, description=about)
    verify.add_argument("models", nargs="*", metavar="MODEL", help="which models (default: all)")
    verify.add_argument("--brief", action="store_true", help="verdicts and errata, without tables")
    verify.set_defaults(run=_verify)

    about = "set up this Python environment for the users of a JupyterHub; safe to run again"
    on_hub = commands.add_parser("hub", parents=[pages], help=about, description=about)
    on_hub.set_defaults(run=_set_up_hub)
    _assign.add_parser(commands)
    return parser
