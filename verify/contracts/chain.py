"""Apply one transformation after another. Their contracts give the contract of the whole."""

from dataclasses import astuple, dataclass, replace
from functools import reduce

from banditproof.model.errors import InputError
from banditproof.model.exact import ZERO, Exact, Rational
from banditproof.model.policies.machine import Policy, Setting
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.shapes import Played, Shape
from banditproof.verify.contracts.terms import Terms, resized
from banditproof.verify.contracts.transformation import Reach, Transformation, callers_place


def chain(first: Transformation, *later: Transformation) -> Transformation:
    """Each runs in the horizon that the one before it states, and the factors multiply."""
    links = first, *later
    if not all(isinstance(link, Transformation) for link in links):
        raise InputError("chain takes functions that carry a @transformation contract")
    return replace(reduce(_join, links), place=callers_place())


def _join(first: Transformation, second: Transformation) -> Transformation:
    if second.takes is not None and (
        first.gives is None or second.takes.identity != first.gives.identity
    ):
        raise InputError(
            f"{second.name} takes a policy that is {second.takes.name}, but {first.name} does not "
            "state that it gives that same shape"
        )
    for name in first.parameters.keys() & second.parameters.keys():
        if first.parameters[name] != second.parameters[name]:
            raise InputError(f"{first.name} and {second.name} list different values for {name!r}")
    arms = tuple(count for count in first.arms if count in second.arms)
    if (first.arms or second.arms) and not arms:
        raise InputError(f"{first.name} and {second.name} have no number of `arms` in common")
    pair, last = _Pair(first, second), second.gives
    return Transformation(
        f"{first.name}_then_{second.name}",
        pair.apply,
        pair,
        first.takes,
        None if last is None else Shape(last.name, pair.gives, last),
        {**first.parameters, **second.parameters},
        Reach(*map(min, astuple(first.reach), astuple(second.reach))),
        first.place,
        first.bounded & second.bounded,
        arms,
        links=(*(first.links or [first]), *(second.links or [second])),
    )


def _own(link: Transformation, chosen: Parameters) -> Parameters:
    return tuple(pair for pair in chosen if pair[0] in link.parameters)


@dataclass(frozen=True)
class _Pair:
    """The first link is given the delay that the second needs of its input."""

    first: Transformation
    second: Transformation

    def _early(self, setting: Setting, chosen: Parameters) -> Setting:
        """The setting of the first link."""
        return self.second.clauses.original(setting, _own(self.second, chosen))

    def _late(self, setting: Setting, chosen: Parameters) -> Setting:
        """The setting of the second."""
        terms = self.first.clauses(self._early(setting, chosen), _own(self.first, chosen))
        if terms is None:
            raise InputError(f"{setting} does not meet the premise of {self.first.name}")
        late = resized(setting, terms.horizon, setting.delay)
        if self._early(late, chosen) != terms.setting:
            raise InputError(
                f"the input_delay of {self.second.name} depends on the horizon, which "
                f"{self.first.name} changes"
            )
        return late

    def original(self, setting: Setting, chosen: Parameters) -> Setting:
        return self.first.clauses.original(self._early(setting, chosen), _own(self.first, chosen))

    def apply(self, policy: Policy, setting: Setting, **named: Exact) -> Policy:
        chosen, first, second = tuple(named.items()), self.first, self.second
        late = self._late(setting, chosen)
        made = first.function(policy, self._early(setting, chosen), **dict(_own(first, chosen)))
        fed = second.fed(made, self._early(late, chosen))
        return second.function(fed, late, **dict(_own(second, chosen)))

    def __call__(self, setting: Setting, chosen: Parameters) -> Terms | None:
        try:
            early = self._early(setting, chosen)
        except Exception:  # an input_delay need have no value outside its premise
            if self.second.clauses(setting, _own(self.second, chosen)) is None:
                return None
            raise
        one = self.first.clauses(early, _own(self.first, chosen))
        two = one and self.second.clauses(self._late(setting, chosen), _own(self.second, chosen))
        if one is None or two is None:
            return None
        reward, lost = _composed(one.reward, one.reward_slack, two.reward, two.reward_slack)
        plays, more = _composed(one.plays, one.plays_slack, two.plays, two.plays_slack)
        return Terms(reward, plays, two.setting, one.original, lost, more)

    def gives(self, shape: Shape, played: Played, setting: Setting, chosen: Parameters) -> bool:
        return shape(played, self._late(setting, chosen), _own(self.second, chosen))


def _composed(
    first: Rational | None, slack: Rational, second: Rational | None, later_slack: Rational
) -> tuple[Rational | None, Rational]:
    """A factor below 0 says no more than 0 does, and two of them must not make a positive one."""
    if first is None or second is None:
        return None, ZERO
    if first < 0:
        first, slack = ZERO, max(slack, ZERO)
    if second < 0:
        second, later_slack = ZERO, max(later_slack, ZERO)
    return first * second, second * slack + later_slack
