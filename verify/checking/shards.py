"""Spread a long enumeration over other processes, with one setting in each shard."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from banditproof.model.errors import InputError, LimitError
from banditproof.model.policies.machine import Setting
from banditproof.verify.checking.budgets import Clock, WorkBudget
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.examiner import Examiner, FailedTrial
from banditproof.verify.checking.exhaustive.coverage import SpentError
from banditproof.verify.checking.exhaustive.exhaustion import Elsewhere, Exhaustion, Share, settings
from banditproof.verify.checking.options import Options
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.parallel.spread import FOUND, LATE, Spread
from banditproof.verify.sandbox.isolation import isolated
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.sandbox.user_files import UnreachedError, survey, transformations_in
from banditproof.verify.sandbox.watch import Watch


def listed(
    path: Path, name: str | None, options: Options
) -> tuple[dict[str, int], list[UnreachedError]]:
    """Each transformation's number of choices of parameters, and the contracts out of reach."""

    def size(contract: Transformation) -> int:
        is_refused = contract.takes and (options.horizon or 0) > options.work.shaped_horizon
        return 0 if is_refused else len(list(contract.combinations()))

    def listing(watch: Watch, send: Callable[[Any], None]) -> None:
        contracts, unreached = survey(path, name, watch)
        send({each.name: size(each) for each in contracts})
        send(unreached)

    sizes, unreached = isolated(listing, options.timeout)
    return sizes, unreached


def spread_out(
    path: Path, name: str, combinations: int, options: Options, spread: Spread
) -> Elsewhere:
    """Run the shards of one transformation."""
    every = settings(options.horizon or 0, options.delay, combinations)
    cases = [(name, *setting, options.timeout, asdict(options.work)) for setting in every]
    values = spread.values(name, exhaust_one, cases, path, seconds=options.max_seconds / 2)
    return partial(_share, values)


def _share(values: list[Any], number: int, clock: Clock) -> Share | None:
    if number >= len(values) - 1 and values[-1] == LATE:
        clock.rang = True
        raise SpentError
    is_missing = number >= len(values) or values[number] in (None, FOUND)
    return None if is_missing else Share(*values[number])


def exhaust_one(
    path: Path,
    name: str,
    horizon: int,
    delay: int,
    choice: int,
    timeout: float,
    budget: dict[str, Any],
    seconds: float,
) -> Any:
    """A shard: every policy of one setting. A file that cannot be loaded here loses the shard."""

    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        (contract,) = transformations_in(path, name, watch)
        send(FOUND)  # unless it gets to the end
        examiner, clock = Examiner(Subject(contract, watch)), Clock(watch, 2 * seconds)
        exhaustion = Exhaustion(examiner, clock, WorkBudget(**budget), (0, 1), Part(""))
        try:
            share = exhaustion.alone(Setting(horizon, delay), list(contract.combinations())[choice])
        except SpentError:
            send(LATE)
        except (FailedTrial, LimitError):
            pass
        else:
            send(LATE if clock.rang else FOUND if share is None else list(share))

    values = []
    try:
        for value in isolated(work, timeout):
            values.append(value)
    except InputError:
        if not values:
            raise
    return values[-1]
