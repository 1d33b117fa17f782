"""Apply one transformation after another. Their contracts give the contract of the whole."""

from dataclasses import astuple, replace
from functools import reduce

from banditproof.model.errors import InputError
from banditproof.model.exact import ZERO, Exact, Rational
from banditproof.model.policies.machine import Policy, Setting, Steps
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.input_policy import Fed
from banditproof.verify.contracts.shapes import Shape
from banditproof.verify.contracts.transformation import Reach, Terms, Transformation, callers_place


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

    def own(link: Transformation, chosen: Parameters) -> Parameters:
        return tuple(pair for pair in chosen if pair[0] in link.parameters)

    def between(setting: Setting, chosen: Parameters) -> Setting:
        terms = first.terms(setting, own(first, chosen))
        if terms is None:
            raise InputError(f"{setting} does not meet the premise of {first.name}")
        return terms.setting

    def function(policy: Policy, setting: Setting, **named: Exact) -> Policy:
        chosen = tuple(named.items())
        middle = between(setting, chosen)
        halfway = Fed(first(policy, setting, **dict(own(first, chosen))), middle)
        return second(halfway, middle, **dict(own(second, chosen)))

    def terms(setting: Setting, chosen: Parameters) -> Terms | None:
        one = first.terms(setting, own(first, chosen))
        two = one and second.terms(between(setting, chosen), own(second, chosen))
        if one is None or two is None:
            return None
        return Terms(_times(one.reward, two.reward), _times(one.plays, two.plays), two.setting)

    def gives(shape: Shape, steps: Steps, setting: Setting, chosen: Parameters) -> bool:
        return shape(steps, between(setting, chosen), own(second, chosen))

    last = second.gives
    return Transformation(
        f"{first.name}_then_{second.name}",
        function,
        terms,
        first.takes,
        None if last is None else Shape(last.name, gives, last),
        {**first.parameters, **second.parameters},
        Reach(*map(min, astuple(first.reach), astuple(second.reach))),
        first.place,
        first.bounded & second.bounded,
        links=(*(first.links or [first]), *(second.links or [second])),
    )


def _times(first: Rational | None, second: Rational | None) -> Rational | None:
    """A factor below 0 says no more than 0 does, and two of them must not make a positive one."""
    return None if first is None or second is None else max(first, ZERO) * max(second, ZERO)
