"""The `banditproof` command. Each subcommand imports its work itself, so that `--help` is quick."""

import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence

import typer

from banditproof.verify.cli import audit, check, lp, prove, replay, simulate, solve, suite
from banditproof.verify.cli.output import print_error, warn
from banditproof.verify.reports import report_files

BAD_INPUT, OUR_FAULT, INTERRUPTED = 2, 4, 130

app = typer.Typer(
    help="Exact models, proofs and counterexamples for Bayesian bandits with delayed feedback.",
    epilog="Exit status: 0 as claimed, 1 refuted or wrong, 2 bad input, 3 undecided.",
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(suite.verify)
app.command()(check.check)
app.command()(prove.prove)
app.command()(replay.replay)
app.command()(solve.solve)
app.command()(simulate.simulate)
app.command()(lp.lp)
app.command()(audit.audit)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `banditproof` command on these arguments, or on `sys.argv`, and return its status.

    That is 0 if all is as claimed, 1 for refuted or wrong, 2 for bad input and 3 for undecided. A
    fault in banditproof itself gives 4, and an interruption 130.
    """
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        if not {"-h", "--help", "--list"}.intersection(words):
            report_files.withdraw(words)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn([str(message)])
            status = app(words, prog_name="banditproof", standalone_mode=False)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return INTERRUPTED
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except Exception as error:
        return _report(error, as_json="--json" in words)
    return int(status or 0)


def _report(error: Exception, *, as_json: bool) -> int:
    """Python's own status for a crash is 1, which here would read as a refutation."""
    from banditproof.model.errors import InputError

    if isinstance(error, typer.TyperException):
        print_error(f"{error.format_message()} (see banditproof --help)", as_json)
    elif isinstance(error, InputError):
        print_error(str(error), as_json)
    elif isinstance(error, MemoryError):
        print_error("this work is past the limit of the machine's memory", as_json)
    else:
        traceback.print_exception(error)
        print_error(f"this is a fault in banditproof, not a verdict: {error!r}", as_json)
        return OUR_FAULT
    return BAD_INPUT
