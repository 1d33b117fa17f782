"""A transformation together with its contract."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import Exact, Rational, RationalLike
from banditproof.model.policies.machine import Policy, Setting
from banditproof.verify.contracts.clauses import (
    Clause,
    Parameters,
    read_hints,
    read_parameters,
    truth,
)
from banditproof.verify.contracts.shapes import Shape, read_shape


class Place(NamedTuple):
    file: str
    line: int


class Terms(NamedTuple):
    """A contract in one setting. A factor of `None` claims nothing."""

    reward: Rational | None
    plays: Rational | None
    setting: Setting
    """The one in which the result runs. The original runs in the one that was asked about."""

    @property
    def horizon(self) -> int:
        return self.setting.horizon


@dataclass(frozen=True)
class Reach:
    """Whether a contract covers budgets, randomised policies, and outcomes besides 0 and 1."""

    budgets: bool
    randomised: bool
    any_outcomes: bool


@dataclass(frozen=True)
class Clauses:
    """The terms of a contract as they were written. A clause of `None` was left out."""

    premise: Clause[bool]
    reward: Clause[Rational] | None
    plays: Clause[Rational] | None
    horizon: Clause[int] | None

    def __call__(self, setting: Setting, chosen: Parameters) -> Terms | None:
        if not self.premise(setting, chosen):
            return None
        reward, plays = (
            None if f is None else f(setting, chosen) for f in (self.reward, self.plays)
        )
        if self.horizon is not None:
            setting = Setting(self.horizon(setting, chosen), setting.delay)
        return Terms(reward, plays, setting)


@dataclass(frozen=True, eq=False)
class Transformation:
    """Still callable as the function was. `terms` gives `None` where the premise does not hold."""

    name: str
    function: Callable[..., Policy]
    terms: Callable[[Setting, Parameters], Terms | None]
    takes: Shape | None
    gives: Shape | None
    parameters: Mapping[str, tuple[Exact, ...]]
    reach: Reach
    place: Place
    bounded: frozenset[str]
    """The factors that it states."""
    hints: tuple[str, ...] = ()
    links: tuple["Transformation", ...] = ()
    """If it is a chain, the transformations that it applies in turn."""

    def __call__(self, policy: Policy, setting: Setting, *others: Any, **named: Any) -> Policy:
        return self.function(policy, setting, *others, **named)

    def combinations(self) -> Iterator[Parameters]:
        for values in product(*self.parameters.values()):
            yield tuple(zip(self.parameters, values, strict=True))


def callers_place() -> Place:
    frame = sys._getframe(2)
    return Place(frame.f_code.co_filename, frame.f_lineno)


def transformation(
    *misplaced: object,
    reward_at_least: RationalLike | Callable[..., RationalLike] | None = None,
    plays_at_most: RationalLike | Callable[..., RationalLike] | None = None,
    horizon: int | Callable[..., int] | None = None,
    where: Callable[..., bool] | None = None,
    takes: Shape | Callable[..., bool] | None = None,
    gives: Shape | Callable[..., bool] | None = None,
    parameters: Mapping[str, Iterable[RationalLike]] | None = None,
    budgets: bool = True,
    randomised: bool = True,
    any_outcomes: bool = True,
    invariant: str | Iterable[str] = (),
) -> Callable[[Callable[..., Policy]], Transformation]:
    """State the contract of a function from a policy and its setting to a new policy.

    With only the two factors, it claims every horizon, delay, randomised policy, bid, budget and
    prior. Each of the other keywords narrows or extends that.
    """
    if misplaced:
        raise InputError("a contract is given by keyword, as in @transformation(plays_at_most=1)")
    factors = [
        None if given is None else Clause(keyword, given, exact.rational)
        for keyword, given in [
            ("reward_at_least", reward_at_least),
            ("plays_at_most", plays_at_most),
        ]
    ]
    bounded = frozenset(factor.keyword for factor in factors if factor is not None)
    steps = None if horizon is None else Clause("horizon", horizon, exact.whole)
    premise = Clause("where", True if where is None else where, truth)
    shapes = read_shape(takes, "takes"), read_shape(gives, "gives")
    values = read_parameters({} if parameters is None else parameters)
    flags = {"budgets": budgets, "randomised": randomised, "any_outcomes": any_outcomes}
    reach = Reach(**{keyword: truth(flag, keyword) for keyword, flag in flags.items()})

    terms, hints = Clauses(premise, factors[0], factors[1], steps), read_hints(invariant)

    def attach(function: Callable[..., Policy]) -> Transformation:
        if not callable(function):
            raise InputError("@transformation goes on a function of a policy and its setting")
        name = getattr(function, "__name__", "transformation")
        return Transformation(
            name, function, terms, *shapes, values, reach, callers_place(), bounded, hints
        )

    return attach
