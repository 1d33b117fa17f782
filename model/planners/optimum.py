"""The best expected reward of any global policy, by dynamic programming over joint states.

Copies of one arm are interchangeable, so a joint state lists their states in sorted order. No step
is left idle: outcomes are never negative, so a further play cannot lower what an arm pays.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import cache
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from banditproof.model import exact
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.exact import ONE, Rational
from banditproof.model.execution.arm_process import ArmProcess, require_room
from banditproof.model.execution.refusals import Size, refusal, ways_to_shrink
from banditproof.model.policies.machine import Feedback

if TYPE_CHECKING:
    from banditproof.model.planners.tensors import Tensors

MAX_ARM_STATES = 10_000_000
"""The default limit on joint states times arms."""

ENTRIES_PER_STATE = 20
"""An entry of a tensor counts as this much less than an arm state, being that much quicker."""

QUICK = 150_000
"""Up to this many arm states, the plain recursion's are counted one by one."""

BYTES_PER_STATE = 150

ORDINARY_DIGITS, DIGITS_PER_STATE = 20, 100
"""If a chance is longer than ordinary, an exact state counts once for so many of its digits."""

_Joint: TypeAlias = tuple[int, ...]
"""One code for each arm, sorted. A code packs the arm's kind with its state."""


def optimum(instance: Instance, *, limit: int = MAX_ARM_STATES) -> Rational:
    """OPT, exactly: the best expected reward of any policy that plays one arm at each step.

    The work is exponential in the number of arms. Past `limit`, it raises `LimitError`.
    """
    return _solve(instance, False, limit)


def optimum_float(instance: Instance, *, limit: int = MAX_ARM_STATES) -> float:
    """The same recursion in floating point, from rounded chances and rewards."""
    return exact.to_float(_solve(instance, True, limit))


class _Method(NamedTuple):
    size: Size
    solve: Callable[[], Rational]


def _solve(instance: Instance, in_float: bool, limit: int) -> Rational:
    require_instance(instance)
    for prior in {arm.prior for arm in instance.arms} if in_float else ():
        for branch in prior.branches(prior.root):
            exact.to_float(branch.chance)  # what floats cannot hold is refused, by every method
    method = _first_to_fit(_methods(instance, in_float, limit), limit)
    if method.size.states <= limit:
        return method.solve()
    advice = f"{ways_to_shrink(instance, joint=True)}. Without --for, `solve` gives bounds on it"
    error = refusal("the optimum", method.size, limit, advice)
    if not in_float:
        quicker = _first_to_fit(_methods(instance, True, limit), limit).size
        error.beside(quicker if 2 * quicker.states < method.size.states else None, limit)
    raise error


def _first_to_fit(methods: Iterable[_Method], limit: int) -> _Method:
    """If none fits, the one that comes nearest."""
    tried = []
    for method in methods:
        if method.size.states <= limit:
            return method
        tried.append(method)
    return min(tried, key=lambda method: method.size)


def _methods(instance: Instance, in_float: bool, limit: int) -> Iterator[_Method]:
    """The quickest come first."""
    from banditproof.model.planners.axes import fits_in_floats  # numpy is slow to import

    if in_float and (sweep := _sweep(instance)):
        yield sweep
    if fast := _tensors(instance):
        floats = in_float and fits_in_floats(instance)
        size = Size(-(-fast.count(floats).estimate // ENTRIES_PER_STATE), fast.held(floats))
        yield _Method(
            size if floats else _weighted(size, instance), lambda: fast.value(in_float=in_float)
        )
        if fast.is_as_small_as_any:
            return

    def plainly() -> Rational:
        value = exact.finite(plain_optimum(instance, in_float=in_float), "the optimum")
        return exact.from_float(float(value)) if in_float else exact.rational(value)

    size = _plain_size(instance, limit)
    yield _Method(size if in_float else _weighted(size, instance), plainly)


def _weighted(size: Size, instance: Instance) -> Size:
    """An exact value grows by the length of a chance at each step. The second plays' chances are
    measured, since the first can cancel, as they do for Beta(10⁹⁹, 10⁹⁹)."""
    priors = {arm.prior for arm in set(instance.arms)} if instance.horizon > 1 else ()
    nodes = ((prior, first.posterior) for prior in priors for first in prior.branches(prior.root))
    chances = (branch.chance for prior, node in nodes for branch in prior.branches(node))
    digits = len(exact.show(max((chance.denominator for chance in chances), default=1)))
    weight = 1 if digits <= ORDINARY_DIGITS else 1 + digits * instance.horizon // DIGITS_PER_STATE
    return Size(weight * size.states, weight * size.held)


def _sweep(instance: Instance) -> _Method | None:
    from banditproof.model.planners import two_arms

    if not two_arms.applies_to(instance):
        return None
    sweep = two_arms.TwoArms(instance)
    return _Method(sweep.size(), sweep.value)


def _tensors(instance: Instance) -> "Tensors | None":
    from banditproof.model.planners import tensors

    return tensors.Tensors(instance) if tensors.applies_to(instance) else None


def _plain_size(instance: Instance, limit: int) -> Size:
    from banditproof.model.planners.joint_counts import joint_states

    width = sum(min(count, instance.horizon) for count in Counter(instance.arms).values())
    count = joint_states(instance)
    states = width * count.estimate
    if limit < width * count.most <= QUICK:
        planner = _Planner(instance, exact.rational)
        states = width * sum(map(len, planner.reachable({planner.start}, instance.horizon - 1, {})))
    return Size(states, BYTES_PER_STATE * states)


def whole_table(instance: Instance, limit: int) -> Any:
    """Every layer kept, for `Lookahead`. So an entry of a tensor counts as a whole arm state."""
    sizes = []
    if fast := _tensors(instance):
        entries = fast.count().estimate
        if entries <= limit:
            return fast.table(limit)
        sizes.append(Size(entries, BYTES_PER_STATE * entries))
    if not (fast and fast.is_as_small_as_any):
        sizes.append(_plain_size(instance, limit))
        if sizes[-1].states <= limit:
            return PlainTable(instance, limit)
    raise refusal("the optimum", min(sizes), limit, ways_to_shrink(instance, joint=True))


def plain_optimum(instance: Instance, *, in_float: bool = False) -> Any:
    """One joint state at a time, for any arms. The tests compare the other methods with this."""
    return _Planner(instance, exact.converter(in_float)).value()


class _Move(NamedTuple):
    reward: Any
    chances: tuple[Any, ...]
    codes: tuple[int, ...]


class _Planner:
    def __init__(self, instance: Instance, convert: Callable[[Rational], Any]) -> None:
        copies = Counter(instance.arms)
        self.horizon, self.convert = instance.horizon, convert
        self.chains = [ArmProcess(arm) for arm in copies]
        self.start: _Joint = tuple(
            kind
            for kind, count in enumerate(copies.values())
            for _ in range(min(count, self.horizon))
        )

    def value(self) -> Any:
        layers = self.reachable({self.start}, self.horizon - 1, {})
        values: dict[_Joint, Any] = {}
        for steps_after, layer in enumerate(reversed(layers)):
            values = self._values(layer, steps_after, values)
        return values[self.start]

    def _values(
        self, layer: set[_Joint], steps_after: int, later: dict[_Joint, Any]
    ) -> dict[_Joint, Any]:
        move = self._mover(steps_after)
        return {
            joint: max(
                reward + (_expected(later, moves) if steps_after else 0)
                for reward, moves in _options(joint, move)
            )
            for joint in layer
        }

    def reachable(
        self, first: set[_Joint], steps: int, known: Mapping[int, Container[_Joint]]
    ) -> list[set[_Joint]]:
        """This layer and the `steps` after it, but for states that are known with so many left."""
        layers = [first]
        for steps_after in range(steps, 0, -1):
            move = self._mover(steps_after)
            layer: set[_Joint] = set()
            for joint in layers[-1]:
                for _, moves in _options(joint, move):
                    layer.update(_successors(moves))
            solved = known.get(steps_after - 1)
            layers.append({joint for joint in layer if joint not in solved} if solved else layer)
        return layers

    def _mover(self, steps_after: int) -> Callable[[int, bool], _Move]:
        kinds = len(self.chains)

        @cache
        def move(code: int, plays: bool) -> _Move:
            state, kind = divmod(code, kinds)
            _, reward, _, successors = self.chains[kind].move(state, plays, steps_after)
            return _Move(
                self.convert(reward),
                tuple(self.convert(successor.chance) for successor in successors),
                tuple(successor.state * kinds + kind for successor in successors),
            )

        return move


class PlainTable(_Planner):
    """Every layer kept, for `Lookahead`. An arm's state is its code."""

    def __init__(self, instance: Instance, limit: int) -> None:
        super().__init__(instance, exact.rational)
        self._limit, self._on_demand = limit, 0
        self._known = defaultdict[int, dict[_Joint, Rational]](dict)
        self._movers = cache(self._mover)
        self._solve({self.start}, self.horizon - 1)

    def _solve(self, joints: set[_Joint], steps: int) -> None:
        layers = self.reachable(joints, steps, self._known)
        self._on_demand += (
            len(self.start) * sum(map(len, layers)) if steps < self.horizon - 1 else 0
        )
        require_room("the optimum", self._on_demand, self._limit, "Try a shorter horizon")
        for steps_after, layer in enumerate(reversed(layers)):
            values = self._values(layer, steps_after, self._known[steps_after - 1])
            self._known[steps_after].update(values)

    def fresh(self, kind: int) -> int:
        return kind

    def follow(self, code: int, step: int, plays: bool, feedback: Feedback) -> int | None:
        state, kind = divmod(code, len(self.chains))
        ways = self.chains[kind].move(state, plays, self.horizon - step).successors
        if (ways[0].feedback is None) != (feedback is None):
            return None
        way = max(ways, key=lambda way: (way.feedback == feedback, way.chance))
        return way.state * len(self.chains) + kind

    def worth(self, codes: _Joint, step: int, played: int | None) -> Any:
        steps_after = self.horizon - step
        moves = [self._movers(steps_after)(code, i == played) for i, code in enumerate(codes)]
        reward = sum(move.reward for move in moves)
        if not steps_after:
            return reward
        later = self._known[steps_after - 1]
        if missing := {joint for joint in _successors(moves) if joint not in later}:
            self._solve(missing, steps_after - 1)
        return reward + _expected(later, moves)

    def unit(self, codes: _Joint) -> Rational:
        return ONE


def _options(
    joint: _Joint, move: Callable[[int, bool], _Move]
) -> Iterator[tuple[Any, list[_Move]]]:
    """For each arm worth trying, the reward of playing it and the move of every arm."""
    waits = [move(code, False) for code in joint]
    for index, code in enumerate(joint):
        if index == 0 or code != joint[index - 1]:
            play = move(code, True)
            yield play.reward, [*waits[:index], play, *waits[index + 1 :]]


def _successors(moves: list[_Move]) -> Iterator[_Joint]:
    return map(tuple, map(sorted, product(*[move.codes for move in moves])))


def _expected(values: dict[_Joint, Any], moves: list[_Move]) -> Any:
    chances = product(*[move.chances for move in moves if len(move.chances) > 1])
    pairs = zip(chances, _successors(moves), strict=True)
    return sum(prod(factors, start=values[joint]) for factors, joint in pairs)
