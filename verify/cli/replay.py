"""`banditproof replay`."""

import sys
from pathlib import Path
from typing import Any

import click

from banditproof.model.errors import InputError
from banditproof.verify.cli import options
from banditproof.verify.cli.output import print_json, write
from banditproof.verify.verdicts import Result


@click.command()
@click.argument("path", type=options.PATH, metavar="WITNESS", help="A witness file.")
@click.option(
    "--source", metavar="FILE.py[::NAME]", help="Load this in place of the file that it names."
)
@click.option("--pytest", "as_test", is_flag=True, help="Print a regression test, and run nothing.")
@options.timeout
@options.as_json
def replay(path: Path, source: str | None, as_test: bool, timeout: float, as_json: bool) -> int:
    """Run a saved counterexample again. The exit status is 1 while it still refutes."""
    from banditproof.model.files.documents import located
    from banditproof.verify.checking import api
    from banditproof.verify.witnesses import transformation_file
    from banditproof.verify.witnesses.files import read_witness

    with located(path):
        document = read_witness(path)
        found = (
            None if document.get("kind") == "claim" else transformation_file.from_document(document)
        )
    if found is None:
        if as_test:
            raise InputError(f"{path}: --pytest takes the witness of a transformation, not a claim")
        result, file = _replay_claim(path, document, source, as_json)
    else:
        file, name = api.source_of(found, path, source)
        if as_test:
            test = transformation_file.as_test(found, file, name)
            print_json({"test": test}) if as_json else write(test.rstrip())
            return 0
        _announce(file, as_json)
        result = api.replay(path, f"{file}::{name}", timeout=timeout)
    if as_json:
        print_json({"results": [result.to_json()], "source": file and str(file)})
    else:
        write(str(result))
    return result.exit_status


def _announce(file: Path, as_json: bool) -> None:
    """A witness is data, but it names code to run. Say which before running it."""
    (sys.stderr if as_json else sys.stdout).write(f"loading {file}\n")


def _replay_claim(
    path: Path, document: Any, source: str | None, as_json: bool
) -> tuple[Result, Path | None]:
    from banditproof.verify.strategies.seeded import scratch_for_hypothesis  # it is slow to import

    with scratch_for_hypothesis():
        from banditproof.model.files.documents import located
        from banditproof.verify.claims import judge
        from banditproof.verify.sandbox.user_files import split_target
        from banditproof.verify.suite import selection
        from banditproof.verify.witnesses.claim_file import ClaimWitness
        from banditproof.verify.witnesses.files import find_source, require_runnable

        with located(path):
            saved = ClaimWitness.read(document)
            file, name = split_target(source) if source else (None, None)
            name = name or saved.claim
            if file is None and (file := find_source(saved.source or [], path)) is not None:
                require_runnable(file, "claim", name)
            if "::" in name or (file is None and selection.names_a_file(name)):
                raise InputError(f"claim: {name!r} is not an id")
            if file is not None:
                _announce(file, as_json)

            def replayed(chosen: list[selection.Chosen], watch: Any) -> list[Result]:
                claim = next((each for each, _ in chosen if each.id == name), None)
                if claim is None:
                    raise InputError(f"claim: {name!r} is a subject, not one claim")
                return [selection.blaming(file, watch, lambda: judge.replay(claim, saved, path))]

            (result,) = selection.run([f"{file}::{name}" if file else name], replayed)
            return result, file
