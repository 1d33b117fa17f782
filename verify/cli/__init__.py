"""The `banditproof` command. Only what the chosen subcommand needs is imported."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

import click

from banditproof.model.errors import InputError, suggestion
from banditproof.verify.cli import interrupts, streams
from banditproof.verify.cli.interrupts import INTERRUPTED
from banditproof.verify.cli.output import print_error, warn

if TYPE_CHECKING:
    from banditproof.verify.checking.budgets import WorkBudget

BAD_INPUT, OUR_FAULT = 2, 4

EXAMPLES = {
    "init": "init my-bandits",
    "check": "check transformations.py::half_the_steps",
    "prove": "prove transformations.py::half_the_plays",
    "replay": "replay .banditproof/half_the_steps.json",
    "solve": "solve instance.toml --for optimum",
    "simulate": "simulate arms.csv --horizon 200 --runs 500",
    "lp": "lp program.lp --values",
    "audit": "audit --planner planner.py:optimum --cases 100",
    "verify": "verify truncation.inequality",
}
"""Each subcommand, with the example that ends its help. These work in the folder of `init`."""

_MODULES = {"prove": "check", "verify": "suite"}
"""The subcommands that are not in a module of their own name."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(EXAMPLES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in EXAMPLES:
            raise click.UsageError(
                f"No such command {cmd_name!r}: {suggestion(cmd_name, EXAMPLES)}"
            )
        return subcommand(cmd_name)


def subcommand(name: str) -> click.Command:
    module = import_module(f"{__name__}.{_MODULES.get(name, name)}")
    command: click.Command = getattr(module, name)
    command.epilog = _example(name)
    return command


def _example(name: str) -> str:
    """The mark in front keeps click from filling the lines."""
    return f"\b\nExample:\n  banditproof {EXAMPLES[name]}"


app = _Commands(
    help="Exact models, proofs and counterexamples for Bayesian bandits with delayed feedback.",
    epilog="Exit status: 0 as claimed, 1 refuted or wrong, 2 bad input, 3 undecided.\n\n"
    + _example("init"),
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
click.version_option(package_name="banditproof", message="%(prog)s %(version)s")(app)


def main(arguments: Sequence[str] | None = None, *, work: "WorkBudget | None" = None) -> int:
    """Run the `banditproof` command on these arguments, or on `sys.argv`, and return its status.

    That is 0 if all is as claimed, 1 for refuted or wrong, 2 for bad input and 3 for undecided. A
    fault in banditproof itself gives 4, and an interruption or a closed pipe 130. Output that
    cannot be written gives 2. `work` takes the place of the full budget in `check` and `prove`.
    """
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    streams.prepare()
    try:
        if arguments is None:
            _tune_the_process()
            interrupts.watch()
        status = _run(words, work)
        return INTERRUPTED if interrupts.was_pressed() else status
    except (BrokenPipeError, KeyboardInterrupt):
        return INTERRUPTED
    except OSError as error:  # even the report of an error could not be written
        with suppress(OSError):
            _report(error, as_json=False)
        return BAD_INPUT
    finally:
        streams.abandon_the_broken()


def _run(words: list[str], work: "WorkBudget | None") -> int:
    try:
        names_a_report = any(word.startswith(("--html", "--junit")) for word in words)
        if names_a_report and not {"-h", "--help", "--list"}.intersection(words):
            from banditproof.verify.reports import report_files

            report_files.withdraw(words)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn([str(message)])
            with app.make_context("banditproof", words, obj=work) as context:
                status = app.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as done:
        return done.exit_code
    except BrokenPipeError:
        raise
    except Exception as error:
        return _report(error, as_json="--json" in words)
    return int(status or 0)


def _tune_the_process() -> None:
    """Each of these is a tenth or more of a small run."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads that only idle
    gc.set_threshold(50_000)  # imports make many objects, and no garbage
    atexit.register(gc.freeze)  # nor is there need to look for any on the way out


def _report(error: Exception, *, as_json: bool) -> int:
    """Python's own status for a crash is 1, which here would read as a refutation."""
    if isinstance(error, click.ClickException):
        print_error(f"{error.format_message()} (see banditproof --help)", as_json)
    elif isinstance(error, InputError):
        print_error(str(error), as_json)
    elif isinstance(error, OSError) and error.strerror:
        print_error(f"{error.filename or 'the output'}: {error.strerror}", as_json)
    elif isinstance(error, MemoryError):
        print_error("this work is past the limit of the machine's memory", as_json)
    else:
        sys.excepthook(type(error), error, error.__traceback__)
        print_error(f"this is a fault in banditproof, not a verdict: {error!r}", as_json)
        return OUR_FAULT
    return BAD_INPUT
