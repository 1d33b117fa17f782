"""Check transformations and replay their witnesses, each in a process of its own."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from banditproof.model.errors import InputError, require_extra
from banditproof.model.files.documents import FilePath, located
from banditproof.verify.checking import shards
from banditproof.verify.checking.budgets import FULL, Clock, WorkBudget
from banditproof.verify.checking.confirmation import replay_case
from banditproof.verify.checking.evidence import Refutation
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.options import DEFAULT_HORIZON, Options
from banditproof.verify.checking.pipeline import judge, proving_stages, stages
from banditproof.verify.checking.result import ContractResult
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.verdict import fold
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.parallel.spread import Spread
from banditproof.verify.sandbox import user_files
from banditproof.verify.sandbox.faults import FaultyCode
from banditproof.verify.sandbox.isolation import answer_of, isolated
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.sandbox.user_files import transformations_in
from banditproof.verify.sandbox.watch import Watch
from banditproof.verify.witnesses import transformation_file
from banditproof.verify.witnesses.exhibit import Exhibit, exhibit
from banditproof.verify.witnesses.files import (
    DEFAULT_FOLDER,
    find_source,
    read_witness,
    require_runnable,
)

PROVING_SECONDS, SEARCH_SECONDS = 120.0, 25.0
"""What `prove` has in all, and keeps back for the search that follows a failed proof."""

_Judge: TypeAlias = Callable[[Inquiry], ContractResult]
_News: TypeAlias = Iterator[str | ContractResult | FaultyCode]
"""Words on what is being done, and each transformation's result or fault."""


def check(
    transformation: Transformation,
    *,
    out: FilePath = DEFAULT_FOLDER,
    horizon: int | None = None,
    delay: int = Options.delay,
    seed: int = 0,
    timeout: float = Options.timeout,
    max_seconds: float = Options.max_seconds,
    tightest: bool = False,
    work: WorkBudget = FULL,
) -> ContractResult:
    """Search for a counterexample to a contract. The options are those of `banditproof check`."""
    contract = _require_contract(transformation)
    options = Options(seed, horizon, delay, timeout, max_seconds, tightest, work)
    return _one(contract, options, Path(out), partial(judge, stages=stages(work)))


def assert_holds(transformation: Transformation, **options: Any) -> ContractResult:
    """For a test: as `check`, but fails with the counterexample. An undecided check fails too."""
    __tracebackhide__ = True
    return _asserted(check(transformation, **options))


def prove(
    transformation: Transformation,
    *,
    out: FilePath = DEFAULT_FOLDER,
    seed: int = 0,
    timeout: float = Options.timeout,
    max_seconds: float = PROVING_SECONDS,
    cvc5: bool = False,
    smtlib: FilePath | None = None,
    work: WorkBudget = FULL,
) -> ContractResult:
    """Prove a contract for every horizon, delay, policy and prior, from its source.

    With no proof it searches as `check` does, and the verdict is `refuted`, `unknown` or `vacuous`.
    """
    contract = _require_contract(transformation)
    options = Options(seed=seed, timeout=timeout, max_seconds=max_seconds, work=work)
    judging = _prover(options, cvc5, None if smtlib is None else Path(smtlib))
    return _one(contract, options, Path(out), judging)


def assert_proved(transformation: Transformation, **options: Any) -> ContractResult:
    """For a test: as `prove`, but fails on any other verdict, with the reason."""
    __tracebackhide__ = True
    return _asserted(prove(transformation, **options))


def _asserted(result: ContractResult) -> ContractResult:
    __tracebackhide__ = True
    if result.exit_status != 0:
        raise AssertionError(str(result))
    return result


def _prover(options: Options, cvc5: bool, smtlib: Path | None) -> _Judge:
    from banditproof.verify.checking.symbolic.stages import Proving  # Z3 is slow to import

    if cvc5:
        require_extra("cvc5", "cvc5")
    if smtlib is not None and smtlib.exists() and not smtlib.is_dir():
        raise InputError(f"{smtlib}: cannot be written: it is a file, and not a folder")
    seconds = options.max_seconds - min(SEARCH_SECONDS, options.max_seconds / 4)
    proving = Proving(seconds, saves=True, cvc5=cvc5, smtlib=smtlib)
    return partial(judge, stages=proving_stages(options.work, proving), needs_a_proof=True)


def _one(contract: Transformation, options: Options, out: Path, judging: _Judge) -> ContractResult:
    return answer_of(
        lambda watch: judging(_inquiry(contract, watch, options, out)), options.timeout
    )


def prove_file(
    target: str, options: Options, out: Path, *, cvc5: bool, smtlib: Path | None
) -> _News:
    return _each_in(*user_files.split_target(target), options, out, _prover(options, cvc5, smtlib))


def check_file(target: str, options: Options, out: Path, spread: Spread | None = None) -> _News:
    """A fault in one transformation does not keep the others from being checked."""
    path, name = user_files.split_target(target)
    if spread is None or (options.horizon or 0) <= DEFAULT_HORIZON:
        yield from _each_in(path, name, options, out, partial(judge, stages=stages(options.work)))
        return
    sizes, unreached = shards.listed(path, name, options)
    for variable, combinations in sizes.items():
        elsewhere = shards.spread_out(path, variable, combinations, options, spread)
        judging = partial(judge, stages=stages(options.work, elsewhere))
        news = _each_in(path, variable, options, out, judging)
        yield from (each for each in news if not isinstance(each, user_files.UnreachedError))
    yield from unreached


def _each_in(path: Path, name: str | None, options: Options, out: Path, judging: _Judge) -> _News:
    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        contracts, unreached = user_files.survey(path, name, watch)
        for contract in contracts:

            def starting(words: str, name: str = contract.name) -> None:
                send(f"{name}: {words}")

            inquiry = replace(_inquiry(contract, watch, options, out), starting=starting)
            try:
                send(judging(inquiry))
            except FaultyCode as error:
                send(error)
        for complaint in unreached:
            send(complaint)

    return isolated(work, options.timeout)


def _inquiry(contract: Transformation, watch: Watch, options: Options, out: Path) -> Inquiry:
    clock = Clock(watch, options.max_seconds)
    return Inquiry(Examiner(Subject(contract, watch)), options, clock, out)


def replay(
    witness: FilePath | Mapping[str, Any],
    source: FilePath | Transformation | None = None,
    *,
    timeout: float = Options.timeout,
) -> ContractResult:
    """Run a witness, or its document, against `source`, or else the file that it names.

    That file must be under the current folder, and must plainly define the contract.
    """
    path = None if isinstance(witness, Mapping) else Path(witness)
    with located(path or "the witness"):
        found = transformation_file.from_document(read_witness(path or witness))
    target = source if isinstance(source, Transformation) else source_of(found, path, source)

    def work(watch: Watch) -> ContractResult:
        contract = (
            target if isinstance(target, Transformation) else transformations_in(*target, watch)[0]
        )
        evidence = replay_case(Examiner(Subject(contract, watch)), found.case)
        if isinstance(evidence, Refutation):
            evidence = evidence._replace(witness=path)
        return fold(contract, [evidence])

    return answer_of(work, Options(timeout=timeout).timeout)


def exhibit_of(result: ContractResult, path: Path, timeout: float) -> Exhibit | None:
    """Draw a counterexample for a page. The verdict stands without it, so a fault leaves it out."""
    if result.refutation is None:
        return None
    case, violation = result.refutation.case, result.refutation.violation

    def work(watch: Watch) -> Exhibit:
        subject = Subject(transformations_in(path, result.claim, watch)[0], watch, case.states)
        return exhibit(subject, case, violation)

    with suppress(InputError):
        return answer_of(work, timeout)
    return None


def source_of(
    found: transformation_file.Witness, path: Path | None, given: FilePath | None
) -> tuple[Path, str]:
    """The file to load, and the name to look for in it."""
    if given is not None:
        file, name = user_files.split_target(str(given))
        return file, name or found.name
    named = find_source(found.source, path)
    if named is None:
        raise InputError(
            f"{path or 'the witness'}: source: it names no file, as when {found.name} was defined "
            "in a notebook. Name a file with --source, or in Python pass the transformation itself"
        )
    with located(path or "the witness"):
        require_runnable(named, "transformation", found.name)
    return named, found.name


def _require_contract(given: object) -> Transformation:
    if not isinstance(given, Transformation):
        raise InputError(f"{given!r} has no contract: decorate it with @transformation(...)")
    return given
