"""The `village-sim` program: its commands, and how it ends when something is wrong."""

import atexit
import codecs
import gc
import importlib
import io
import os
import sys
import unicodedata
from typing import Annotated

import typer

from village_sim import __version__
from village_sim.cli.helping import Command, Program
from village_sim.cli.spelling import learn_flags, spell
from village_sim.cli.terminal import say, warn
from village_sim.errors import InputError

# Each name is a module of this package with a function `command`. Those modules import the
# library inside that function, which keeps `--help` free of NumPy, Numba and Mesa.
COMMANDS = {
    "Plan an event": ("app", "init", "map", "run", "plans", "outlook"),
    "Reproduce the study": ("watch", "sweep", "compare", "ode", "threshold", "reproduce"),
    "Look closer": ("sensitivity", "infer", "contacts", "calibrate"),
    "Look something up": ("keys", "presets", "cache"),
    "Country inputs": ("download", "fit", "forecast", "arrivals"),
    "Outside the village": ("track", "network", "regions", "news"),
}
_SPELLED = str.maketrans(
    {"α": "alpha", "β": "beta", "γ": "gamma", "μ": "mu", "σ": "sigma", "−": "-", "–": "-"}
    | {"×": "x", "±": "+-", "∞": "inf", "©": "(c)", "≥": ">=", "≤": "<="}
)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"village-sim {__version__}")
        raise typer.Exit


def _program(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate an outbreak in an Olympic village, or at an event of your own.

    To plan an event, start with `village-sim app`, or with `init` and then `plans`.

    To reproduce the study, start with `village-sim watch`, `sweep` or `compare`.
    """
    learn_flags(context)


def build_app() -> typer.Typer:
    """Return the Typer application with every command."""
    app = typer.Typer(
        cls=Program,
        callback=_program,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for panel, names in COMMANDS.items():
        for name in names:
            module = importlib.import_module(f"village_sim.cli.{name}")
            app.command(name, cls=Command, rich_help_panel=panel)(module.command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run the program. Bad input exits with 2, a failing disk or memory with 1, Ctrl-C with 130."""
    codecs.register_error("plain-letters", _plain_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain-letters")
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    if arguments is None:
        _collect_garbage_less()
    try:
        build_app()(args=arguments, prog_name="village-sim")
    except InputError as error:
        _stop(spell(str(error)), 2)
    except OSError as error:
        _tell_notes(error)
        where = f"{error.filename}: " if error.filename else ""
        _stop(f"{where}{error.strerror or error}. Earlier results are untouched.", 1)
    except MemoryError as error:
        _tell_notes(error)
        _stop("Out of memory. Lower the population, days or replicates.", 1)
    except KeyboardInterrupt:
        sys.exit(130)
    except SystemExit as stopped:
        cause = stopped.__context__
        while cause is not None:  # Typer turns Ctrl-C into an exit
            if isinstance(cause, KeyboardInterrupt):
                warn(
                    " ".join(
                        getattr(cause, "__notes__", ["Stopped. Earlier results are untouched."])
                    )
                )
                break
            cause = cause.__context__
        raise


def _tell_notes(error: BaseException) -> None:
    for note in getattr(error, "__notes__", ()):
        warn(note)


def _plain_letters(error: UnicodeError) -> tuple[str, int]:
    """Spell what a console's legacy code page lacks: R0 for ℜ₀."""
    assert isinstance(error, UnicodeEncodeError)
    text = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(_SPELLED))
    letters = "".join(letter for letter in text if not unicodedata.combining(letter))
    return letters.encode("ascii", "replace").decode(), error.end


def _collect_garbage_less() -> None:
    """Save about a second that Python spends searching the libraries' objects for garbage."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _stop(message: str, status: int) -> None:
    warn(f"Error: {message}", style="red")
    sys.exit(status)
