"""Check transformations and replay their witnesses, each in a process of its own."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from banditproof.model.errors import InputError
from banditproof.model.files.documents import FilePath, located
from banditproof.model.policies.machine import Setting
from banditproof.verify.checking.budgets import (
    DEFAULT_HORIZON,
    LONGEST_SHAPED_HORIZON,
    Clock,
    Options,
    Part,
)
from banditproof.verify.checking.case_verdict import judge_case
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.exhaustive.exhaustion import Exhaustion, settings
from banditproof.verify.checking.search import Search
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.parallel.spread import FOUND, Spread
from banditproof.verify.sandbox import user_files
from banditproof.verify.sandbox.faults import FaultyCode, shown
from banditproof.verify.sandbox.isolation import isolated
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.sandbox.watch import Watch
from banditproof.verify.verdicts import Result
from banditproof.verify.witnesses import counterexample, transformation_file
from banditproof.verify.witnesses.exhibit import Exhibit, exhibit
from banditproof.verify.witnesses.files import DEFAULT_FOLDER, find_source, read_witness


class Starting(NamedTuple):
    """News that a part of a check has begun."""

    words: str


def check(
    transformation: Transformation, *, out: FilePath = DEFAULT_FOLDER, **options: Any
) -> Result:
    """Search for a counterexample to a contract. The options are those of `banditproof check`."""
    contract, chosen = _require_contract(transformation), Options(**options)

    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        send(
            _placed(
                contract, Search(Subject(contract, watch), chosen, Path(out), lambda _: None).run()
            )
        )

    (result,) = isolated(work, chosen.timeout)
    return result  # type: ignore[no-any-return]


def assert_holds(transformation: Transformation, **options: Any) -> Result:
    """For a test: as `check`, but fails with the counterexample. An undecided check fails too."""
    __tracebackhide__ = True
    result = check(transformation, **options)
    if result.exit_status != 0:
        raise AssertionError(str(result))
    return result


def check_file(
    target: str, options: Options, out: Path, spread: Spread | None = None
) -> Iterator[Starting | Result | FaultyCode]:
    """A fault in one transformation does not keep the others from being checked."""
    path, name = user_files.split_target(target)
    if spread is None or (options.horizon or 0) <= DEFAULT_HORIZON:
        yield from _check_in(path, name, options, out, None)
        return

    def listing(watch: Watch, send: Callable[[Any], None]) -> None:
        for each in _defined_in(path, name, watch):
            is_refused = each.takes and (options.horizon or 0) > LONGEST_SHAPED_HORIZON
            send((each.name, 0 if is_refused else len(list(each.combinations()))))

    for variable, combinations in list(isolated(listing, options.timeout)):
        every = settings(options.horizon or 0, options.delay, combinations)
        cases = [(variable, *setting, options.timeout) for setting in every]
        known = spread.values(variable, exhaust_one, cases, path, seconds=options.max_seconds / 2)
        yield from _check_in(path, variable, options, out, known)


def _check_in(
    path: Path, name: str | None, options: Options, out: Path, known: list[Any] | None
) -> Iterator[Starting | Result | FaultyCode]:
    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        for contract in _defined_in(path, name, watch):

            def starting(words: str, name: str = contract.name) -> None:
                send(Starting(f"{name}: {words}"))

            search = Search(Subject(contract, watch), options, out, starting)
            search.binary.known = known
            try:
                send(_placed(contract, search.run()))
            except FaultyCode as error:
                send(error)

    return isolated(work, options.timeout)


def exhaust_one(
    path: Path, name: str, horizon: int, delay: int, choice: int, timeout: float, seconds: float
) -> Any:
    """A shard: every policy of one setting. A file that cannot be loaded here loses the shard."""

    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        (contract,) = _defined_in(path, name, watch)
        send(FOUND)  # unless it gets to the end
        examiner, clock = Examiner(Subject(contract, watch)), Clock(watch, 2 * seconds)
        parameters = list(contract.combinations())[choice]
        send(
            Exhaustion(examiner, clock, (0, 1), Part("")).as_a_shard(
                Setting(horizon, delay), parameters
            )
        )

    values = []
    try:
        for value in isolated(work, timeout):
            values.append(value)
    except InputError:
        if not values:
            raise
    return values[-1]


def replay(
    saved: FilePath | Mapping[str, Any],
    source: FilePath | Transformation | None = None,
    *,
    timeout: float = Options.timeout,
) -> Result:
    """Run a witness, or its document, against the source that it names or against another."""
    path = None if isinstance(saved, Mapping) else Path(saved)
    with located(path or "the witness"):
        found = transformation_file.from_document(read_witness(path if path is not None else saved))
    target = source if isinstance(source, Transformation) else source_of(found, path, source)

    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        contract = target if isinstance(target, Transformation) else _defined_in(*target, watch)[0]
        send(_placed(contract, judge_case(Examiner(Subject(contract, watch)), found.case, path)))

    (result,) = isolated(work, Options(timeout=timeout).timeout)
    return result  # type: ignore[no-any-return]


def exhibit_of(result: Result, path: Path, timeout: float) -> Exhibit | None:
    """For a page. The verdict stands without it, so a fault met on the way only leaves it out."""

    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        case = transformation_file.from_document(read_witness(result.witness)).case
        subject = Subject(_defined_in(path, result.claim, watch)[0], watch, case.states)
        if (breach := counterexample.replay(subject, case)) is not None:
            send(exhibit(subject, case, breach))

    with suppress(InputError):
        return next(iter(list(isolated(work, timeout))), None) if result.witness else None
    return None


def source_of(
    found: transformation_file.Witness, path: Path | None, given: FilePath | None
) -> tuple[Path, str]:
    """The file to load, and the name to look for in it."""
    if given is not None:
        file, name = user_files.split_target(str(given))
        return file, name or found.name
    named = find_source(found.source, path)
    if named is None or not named.is_file():
        raise InputError(
            f"{path or 'the witness'}: source: {named} is not there. Name the file with --source"
        )
    return named, found.name


def _require_contract(given: object) -> Transformation:
    if not isinstance(given, Transformation):
        raise InputError(f"{given!r} has no contract: decorate it with @transformation(...)")
    return given


def _placed(contract: Transformation, result: Result) -> Result:
    return replace(result, details={**result.details, "source": shown(contract.place)})


def _defined_in(path: Path, name: str | None, watch: Watch) -> list[Transformation]:
    """Each goes by the variable that holds it, which for a decorated function is its own name."""
    names = user_files.load(path, watch)
    if name is not None and name not in names:
        names = {**names, **{v.name: v for v in names.values() if isinstance(v, Transformation)}}
    file = str(path.resolve())
    found = user_files.named(
        path, names, Transformation, name, lambda each: each.place.file == file
    )
    aliases_last = sorted(
        found.items(), key=lambda pair: (pair[1].place.line, pair[0] != pair[1].name)
    )
    once: dict[Transformation, str] = {}
    for variable, contract in aliases_last:
        once.setdefault(contract, variable)
    return [replace(contract, name=variable) for contract, variable in once.items()]
