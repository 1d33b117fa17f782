"""A transformation together with its contract."""

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from inspect import Parameter, Signature, signature
from itertools import product
from typing import Any, NamedTuple, Protocol, TypeAlias

from banditproof.model import exact
from banditproof.model.errors import InputError, refuse_keywords
from banditproof.model.exact import Exact, Rational, RationalLike
from banditproof.model.execution.user_code import calling_frame
from banditproof.model.policies.machine import (
    GlobalSetting,
    Policy,
    Setting,
    arms_in,
    is_wrapped_for,
)
from banditproof.verify.contracts.clauses import (
    ARMS,
    Clause,
    Parameters,
    as_shown,
    parameter,
    read_arms,
    read_hints,
    read_parameters,
    truth,
)
from banditproof.verify.contracts.input_policy import Fed, FedGlobal
from banditproof.verify.contracts.shapes import Comparison, Shape, read_comparison, read_shape
from banditproof.verify.contracts.terms import Clauses, Terms


class Place(NamedTuple):
    file: str
    line: int


class Stated(Protocol):
    """The clauses of one contract, or of a chain. With `arms`, each setting has their number."""

    def __call__(self, setting: Setting, chosen: Parameters, /) -> Terms | None:
        """`None` where the premise does not hold."""

    def original(self, setting: Setting, chosen: Parameters, /) -> Setting:
        """The setting that the input policy is written for."""


@dataclass(frozen=True)
class Reach:
    """Whether a contract covers budgets, randomised policies, and outcomes besides 0 and 1."""

    budgets: bool
    randomised: bool
    any_outcomes: bool


observers: list[Callable[["Transformation"], None]] = []
"""Each is told of every contract that is made. The loader of a user's file listens here."""


@dataclass(frozen=True, eq=False)
class Transformation:
    """A function from a policy and its setting to a new policy, with what is claimed of it.

    A check treats the number of arms as one more parameter, named `ARMS`. The methods below move
    it from there into the setting, which is where the user's code finds it.
    """

    name: str
    function: Callable[..., Policy]
    clauses: Stated
    takes: Shape | None
    gives: Shape | None
    parameters: Mapping[str, tuple[Exact, ...]]
    reach: Reach
    place: Place
    bounded: frozenset[str]
    """The factors that it states."""
    arms: tuple[int, ...] = ()
    """The numbers of arms that it is claimed for, if its policies are global."""
    compare: Comparison | None = None
    hints: tuple[str, ...] = ()
    links: tuple["Transformation", ...] = ()
    """If it is a chain, the transformations that it applies in turn."""

    def __post_init__(self) -> None:
        for observer in observers:
            observer(self)

    def __call__(self, policy: Policy, setting: Setting, *others: Any, **named: Any) -> Policy:
        """The policy that a verdict is about: the function's result, for a wrapped original.

        The wrapper stays stopped, ends at its horizon, and insists on the feedback it is owed.
        """
        is_plain = not (self.parameters or self.changes_the_delay or self.links)
        if is_plain and is_wrapped_for(policy, setting):  # another transformation calls this one
            return self.function(policy, setting, *others, **named)
        if not isinstance(setting, GlobalSetting if self.arms else Setting):
            wanted = "GlobalSetting(horizon, delay, arms=K)" if self.arms else "Setting"
            raise InputError(f"{self.name} needs a {wanted}, not {reprlib.repr(setting)}")
        if self.arms:  # a verdict is about these two classes, and no subclass
            setting = GlobalSetting(setting.horizon, setting.delay, arms=arms_in(setting))
        else:
            setting = Setting(setting.horizon, setting.delay)
        own = list(self._signature().parameters.values())[2:]
        places = [x.name for x in own if x.kind is x.POSITIONAL_OR_KEYWORD][: len(others)]
        if len(places) == len(others) and named.keys().isdisjoint(places):  # as a check passes them
            usual = [x for x in own if x.name in self.parameters and x.default is not x.empty]
            named = (
                {x.name: x.default for x in usual} | dict(zip(places, others, strict=True)) | named
            )
            others = ()
        listed = self.parameters.items()
        chosen = {
            name: _as_checked(named[name], values) for name, values in listed if name in named
        }
        fed = self.fed(policy, self.clauses.original(setting, tuple(chosen.items())))
        return self.function(fed, setting, *others, **named | chosen)

    def fed(self, policy: Any, setting: Setting) -> Fed:
        """The original as the function is given it. `setting` is the one that it is written for."""
        return FedGlobal(policy, setting) if self.arms else Fed(policy, setting)

    def _signature(self) -> Signature:
        """A decorator's wrapper counts, and not what it wraps.

        A chain takes its links' parameters in order, with a default where they all have the same.
        """
        if not self.links:
            return signature(self.function, follow_wrapped=False)
        defaults = {}
        for name in self.parameters:
            own = (x._signature().parameters.get(name) for x in self.links if name in x.parameters)
            first, *others = (Parameter.empty if x is None else x.default for x in own)
            if first is not Parameter.empty and all(first == other for other in others):
                defaults[name] = first
        listed = [Parameter(name, Parameter.POSITIONAL_ONLY) for name in ("_policy", "_setting")]
        kind: Any = Parameter.POSITIONAL_OR_KEYWORD
        for name in self.parameters:
            if name not in defaults and listed[-1].default is not Parameter.empty:
                kind = Parameter.KEYWORD_ONLY
            listed.append(Parameter(name, kind, default=defaults.get(name, Parameter.empty)))
        return Signature(listed)

    @property
    def claims_nothing(self) -> bool:
        return not (self.bounded or self.claims_of_each_run)

    @property
    def claims_of_each_run(self) -> bool:
        return self.gives is not None or self.compare is not None

    @property
    def claims_no_change(self) -> bool:
        """Whether its bounds leave no room to lose reward or to add plays, in the same setting."""
        return all(each.leaves_no_room for each in self._written)

    @property
    def changes_the_delay(self) -> bool:
        return any(each.input_delay for each in self._written)

    @property
    def is_extended(self) -> bool:
        """Whether it has several arms, a change of delay or a slack."""
        has_slack = any(each.reward_slack or each.plays_slack for each in self._written)
        return bool(self.arms) or self.changes_the_delay or has_slack

    @property
    def _written(self) -> list[Clauses]:
        return [x.clauses for x in self.links or (self,) if isinstance(x.clauses, Clauses)]

    def combinations(self) -> Iterator[Parameters]:
        choices = {ARMS: self.arms, **self.parameters} if self.arms else self.parameters
        for values in product(*choices.values()):
            yield tuple(zip(choices, values, strict=True))

    def terms(self, setting: Setting, chosen: Parameters) -> Terms | None:
        """`None` where the premise does not hold."""
        return self.clauses(*as_shown(setting, chosen))

    def original(self, setting: Setting, chosen: Parameters) -> Setting:
        return self.clauses.original(*as_shown(setting, chosen))

    def apply(self, policy: Any, setting: Setting, chosen: Parameters) -> Any:
        setting, named = as_shown(setting, chosen)
        return self.function(policy, setting, **dict(named))


def _as_checked(value: Any, listed: tuple[Exact, ...]) -> Any:
    """A parameter in the form that a check gives it, so that "1/2" and 0.5 are the listed 1/2."""
    try:
        return parameter(value, "a parameter")
    except InputError:
        return listed[listed.index(value)] if type(value) is float and value in listed else value


def callers_place() -> Place:
    """The line that called the function which asks."""
    caller = calling_frame(2)
    return Place(caller.f_code.co_filename, caller.f_lineno)


_Number: TypeAlias = RationalLike | Callable[..., RationalLike] | None


def transformation(
    *misplaced: object,
    reward_at_least: _Number = None,
    plays_at_most: _Number = None,
    reward_slack: _Number = None,
    plays_slack: _Number = None,
    horizon: int | Callable[..., int] | None = None,
    input_delay: int | Callable[..., int] | None = None,
    arms: int | Iterable[int] | None = None,
    where: Callable[..., bool] | None = None,
    takes: Shape | Callable[..., bool] | None = None,
    gives: Shape | Callable[..., bool] | None = None,
    compare: Callable[..., bool] | None = None,
    parameters: Mapping[str, Iterable[RationalLike]] | None = None,
    budgets: bool = True,
    randomised: bool = True,
    any_outcomes: bool = True,
    invariant: str | Iterable[str] = (),
    **unknown: object,
) -> Callable[[Callable[..., Any]], Transformation]:
    """State the contract of a function from a policy and its setting to a new policy.

    With only the two factors, it claims every horizon, delay, randomised policy, bid, budget and
    prior. Each of the other keywords narrows or extends that.
    """
    if misplaced:
        raise InputError("a contract is given by keyword, as in @transformation(plays_at_most=1)")
    refuse_keywords(unknown, transformation.__kwdefaults__ or {}, "a contract")

    def clause(keyword: str, given: object, read: Callable[[Any, str], Any]) -> Clause[Any] | None:
        return None if given is None else Clause(keyword, given, read)

    def factor(keyword: str, given: object, slack: object) -> Clause[Rational] | None:
        """A slack on its own is from the original's value itself."""
        return clause(keyword, 1 if given is None and slack is not None else given, exact.rational)

    clauses = Clauses(
        Clause("where", True if where is None else where, truth),
        factor("reward_at_least", reward_at_least, reward_slack),
        factor("plays_at_most", plays_at_most, plays_slack),
        clause("horizon", horizon, exact.whole),
        clause("input_delay", input_delay, exact.whole),
        clause("reward_slack", reward_slack, exact.rational),
        clause("plays_slack", plays_slack, exact.rational),
    )
    bounded = frozenset(each.keyword for each in (clauses.reward, clauses.plays) if each)
    counts = read_arms(arms)
    taken = read_shape(takes, "takes", is_global=bool(counts))
    given = read_shape(gives, "gives", is_global=bool(counts))
    values = read_parameters({} if parameters is None else parameters)
    flags = {"budgets": budgets, "randomised": randomised, "any_outcomes": any_outcomes}
    reach = Reach(**{keyword: truth(flag, keyword) for keyword, flag in flags.items()})
    rest = counts, read_comparison(compare), read_hints(invariant)

    def attach(function: Callable[..., Any]) -> Transformation:
        if not callable(function):
            raise InputError("@transformation goes on a function of a policy and its setting")
        name, place = getattr(function, "__name__", "transformation"), callers_place()
        return Transformation(
            name, function, clauses, taken, given, values, reach, place, bounded, *rest
        )

    return attach
