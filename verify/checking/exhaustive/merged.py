"""The lazy enumeration, with runs merged wherever they have the same futures.

If a transformation steps its input along the input's own history, then all that matters of that
history is the input's clock and pending plays, and its last few steps if those are taken again.
Runs then meet in far fewer joint states than there are tapes. Any other use of the input is
noticed, and is a reason to look further back or to fall back on `lazy`.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

from banditproof.model.errors import PolicyError
from banditproof.model.exact import Exact
from banditproof.model.execution.coins import TossedCoin
from banditproof.model.execution.guard import Guard
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import Action, Coin, Feedback, Steps
from banditproof.model.policies.moves import Arms, arm_of
from banditproof.model.policies.states import Key
from banditproof.verify.checking.examiner import Examiner, FailedTrial
from banditproof.verify.checking.exhaustive.choices import Chooser
from banditproof.verify.checking.exhaustive.coverage import (
    Coverage,
    Plays,
    Space,
    SpentError,
    as_tape,
)
from banditproof.verify.checking.trials import Trial, scripted
from banditproof.verify.sandbox.faults import Fault, Unrepeatable
from banditproof.verify.sandbox.protocol import Output

STEPS_TAKEN_TWICE = 2_000
"""In each setting, the steps that are all taken twice, as a test of purity."""


class CannotMergeError(Exception):
    """`depth` is how many of the input's steps must be remembered, if that would be enough."""

    def __init__(self, depth: int | None = None) -> None:
        self.depth = depth


_Marks: TypeAlias = tuple[int, ...]
"""Plays in order, each as step × K + arm. With one arm, these are just the steps."""

_Item = TypeVar("_Item")


def _with(items: tuple[_Item, ...], arm: int, item: _Item) -> tuple[_Item, ...]:
    return (item,) if len(items) == 1 else (*items[:arm], item, *items[arm + 1 :])


def _one_more(plays: Plays, arm: int | None) -> Plays:
    return plays if arm is None else _with(plays, arm, plays[arm] + 1)


class _Original(NamedTuple):
    """The input policy, as far as it has been decided."""

    steps: int
    options: int
    """Its state in the automaton of admissible runs. 0 means that it has ended."""
    asked: Plays
    unfed: tuple[tuple[Exact, ...], ...] = ()
    """For each arm, the real outcomes that it has not been given yet."""
    awaited: Arms = ()
    """The arms of its plays whose outcomes it has not been given yet."""
    recent: tuple[tuple[Feedback, Action], ...] = ()


_Lag: TypeAlias = tuple[_Marks, _Marks] | None
"""The plays of the original, and of the result, that await a match. `None` once they differ."""


class _Joint(NamedTuple):
    key: Key
    pending: Pending
    awaited: Arms
    made: Plays
    original: _Original
    lag: _Lag
    plays: _Marks = ()
    """The result's plays, as far as the contract's shape or comparison depends on them."""
    compared: _Marks = ()
    """The original's, if the contract compares the two."""


class _Trail(NamedTuple):
    """One of the runs that reach a joint state."""

    plays: _Marks = ()
    end: int = 0
    tape: tuple[tuple[int, Exact], ...] = ()
    """The outcomes that have landed, each with its arm."""
    coins: tuple[bool, ...] = ()


_Layer: TypeAlias = dict[_Joint, tuple[int, _Trail]]

_ENDED = Key(None)


class _Oracle:
    """Stands for every input policy. Its state is its step, and the search sets all the rest."""

    start = 0

    pick: Callable[[Any], Any]

    def __init__(self, space: Space, depth: int) -> None:
        self.moves, self.depth = space.admissible.moves, depth
        self.arms, self.original = space.arms, _Original(0, 0, ())
        self.trail = _Trail()
        self.obstacle: CannotMergeError | None = CannotMergeError()  # until the first real step
        self.blocked = False

    def step(self, steps: int, feedback: Feedback, coin: Coin) -> tuple[Action, int]:
        known, options, asked, unfed, awaited, recent = self.original
        if steps < known - len(recent):
            self.obstacle = CannotMergeError(known - steps)
        elif steps < known and recent[steps - known][0] == feedback:
            return recent[steps - known][1], steps + 1
        elif steps < known or (feedback is not None and not self._is_next(feedback)):
            self.obstacle = CannotMergeError()
        if self.obstacle or options == 0:
            self.blocked = True
            return Action.STOP, steps
        action, options = self.pick(self.moves[options])
        if feedback is not None:
            unfed, awaited = _with(unfed, awaited[0], unfed[awaited[0]][1:]), awaited[1:]
        arm = arm_of(action)
        self.original = _Original(
            known + 1,
            options,
            _one_more(asked, arm),
            unfed if options else (),
            () if not options else awaited if arm is None else (*awaited, arm),
            (*recent, (feedback, action))[-self.depth :] if self.depth else (),
        )
        self.trail = _extended(self.trail, action, known + 1, self.arms)
        return action, steps + 1

    def _is_next(self, feedback: Exact) -> bool:
        """Whether it is the real outcome of the input's oldest pending play."""
        awaited = self.original.awaited
        return bool(awaited) and self.original.unfed[awaited[0]][:1] == (feedback,)


class _Steered:
    """The result as a `Guard` sees it. The oracle's picks pass for flips, and so are replayed."""

    def __init__(self, output: Output, oracle: _Oracle) -> None:
        self.output, self.oracle, self.start = output, oracle, output.start

    def step(
        self, state: Hashable, shown: tuple[Feedback, _Original, _Trail], pick: Callable[[Any], Any]
    ) -> tuple[Action, Hashable]:
        oracle, coin = self.oracle, TossedCoin(partial(pick, (True, False)))
        (feedback, oracle.original, oracle.trail), oracle.pick = shown, pick
        self.output.input.steps = oracle.original.steps
        try:
            return self.output.step(state, feedback, coin)
        finally:
            if coin.flips:
                oracle.trail = oracle.trail._replace(coins=(*oracle.trail.coins, *coin.falls))


def enumerate_merged(
    examiner: Examiner, space: Space, spent: Callable[[], bool], depth: int
) -> Coverage:
    return _Enumeration(examiner, space, spent, depth).run()


class _Enumeration:
    def __init__(
        self, examiner: Examiner, space: Space, spent: Callable[[], bool], depth: int
    ) -> None:
        self.examiner, self.space, self.spent = examiner, space, spent
        self.chooser, self.coverage = Chooser(), Coverage()
        self.oracle = _Oracle(space, depth)
        self.arms, contract = space.arms, examiner.subject.contract
        self.shape, self.compares = contract.gives, contract.compare is not None
        self.shapely: set[_Marks] = set()
        self.ended: _Layer = {}

    def run(self) -> Coverage:
        space, oracle = self.space, self.oracle
        try:
            self.output, memory = self.examiner.subject.watched(oracle, *space[:2])
        except Fault:
            raise CannotMergeError from None
        self._require_mergeable()
        oracle.obstacle = None
        none = (0,) * self.arms
        original = _Original(0, space.admissible.start or 0, none, ((),) * self.arms)
        self.guard = Guard(_Steered(self.output, oracle), memory, STEPS_TAKEN_TWICE)
        start = _Joint(Key(self.guard.start), (), (), none, original, ((), ()))
        layer: _Layer = {start: (1, _Trail())}
        for step in range(1, space.terms.horizon + 1):
            if not (layer := self._advance(layer, step)):
                break
        for joint, (runs, trail) in layer.items():
            self._end(joint, runs, trail)
        self._finish_the_original()
        self.coverage.irregular = self.output.input.irregular
        try:
            self.guard.confirm()
        except (Fault, PolicyError) as fault:
            raise self._failed(fault) from None
        return self.coverage

    def _failed(self, fault: Fault | PolicyError) -> FailedTrial:
        """At the step that was taken last."""
        trial = self._trial(self.oracle.trail, self.oracle.original.options)
        if isinstance(fault, Unrepeatable):  # the chooser's, which cannot say what has changed
            fault = self.guard.differs()
        cause = fault if isinstance(fault, Fault) else Unrepeatable(str(fault))
        return FailedTrial(trial, fault=cause)

    def _require_mergeable(self) -> None:
        if self.output.input.inspected:
            raise CannotMergeError
        if self.oracle.blocked:
            raise self.oracle.obstacle or CannotMergeError()

    def _advance(self, layer: _Layer, step: int) -> _Layer:
        following: _Layer = {}
        for joint, (runs, trail) in layer.items():
            if self.spent():
                raise SpentError
            for action, after, longer in self._successors(joint, trail, step):
                if action is Action.STOP:
                    self._end(after, runs, longer)
                else:
                    _merge(following, after, runs, longer)
        return following

    def _successors(
        self, joint: _Joint, trail: _Trail, step: int
    ) -> Iterator[tuple[Action, _Joint, _Trail]]:
        key, pending, awaited, made, original, lag, plays, _ = joint
        delay, oracle = self.space.terms.setting.delay, self.oracle
        horizon = self.space.setting.horizon
        for feedback in self.space.outcomes[::-1] if lands(pending, step) else (None,):
            before, so_far, left = original, trail, awaited
            if feedback is not None:
                due, left = awaited[0], awaited[1:]
                so_far = _Trail(trail.plays, trail.end, (*trail.tape, (due, feedback)), trail.coins)
                if original.options and len(queue := original.unfed[due]) < horizon:
                    before = original._replace(unfed=_with(original.unfed, due, (*queue, feedback)))
            try:
                for _ in self.chooser:
                    shown = feedback, before, so_far
                    action, after = self.guard.step(key.state, shown, self.chooser.pick)
                    self._require_mergeable()
                    longer, arm = oracle.trail, arm_of(action)
                    playing = () if arm is None else (step * self.arms + arm,)
                    successor = _Joint(
                        Key(after),
                        advance(pending, step, arm is not None, delay),
                        left if arm is None else (*left, arm),
                        _one_more(made, arm),
                        oracle.original,
                        _lag(lag, longer.plays[len(trail.plays) :], playing),
                        self._remembered(plays + playing, step),
                        longer.plays if self.compares else (),
                    )
                    yield action, successor, longer
            except (Fault, PolicyError) as fault:
                self._require_mergeable()
                raise self._failed(fault) from None

    def _remembered(self, plays: _Marks, step: int) -> _Marks:
        if self.compares or self.shape is None:
            return plays * self.compares
        return self.shape.forget(plays, step, self.space.setting.delay)

    def _end(self, joint: _Joint, runs: int, trail: _Trail) -> None:
        space, original = self.space, joint.original
        if self.shape and joint.plays not in self.shapely:
            trial = self._trial(trail, original.options)
            steps, arms = self._unmarked(joint.plays)
            self._require(trial, self.examiner.subject.gives, steps, *space[:2], arms)
            self.shapely.add(joint.plays)
        rest = _Original(*original[:3])
        kept = joint.plays * self.compares, joint.compared
        _merge(self.ended, _Joint(_ENDED, (), (), joint.made, rest, joint.lag, *kept), runs, trail)

    def _require(self, trial: Trial, holds: Callable[..., bool], *arguments: object) -> None:
        if not self.examiner.guarded(trial, lambda: holds(*arguments)):
            raise FailedTrial(trial)

    def _unmarked(self, marks: _Marks) -> tuple[Steps, Arms]:
        return tuple(m // self.arms for m in marks), tuple(m % self.arms for m in marks)

    def _finish_the_original(self) -> None:
        """Once the result has ended, the original can go on to do anything that it is allowed."""
        layer = self.ended
        while layer:
            following: _Layer = {}
            for joint, (runs, trail) in layer.items():
                steps, options, asked = joint.original[:3]
                if options == 0:
                    self._count(joint, runs, trail)
                for action, after in self.oracle.moves[options]:
                    longer = _extended(trail, action, steps + 1, self.arms)
                    lag = _lag(joint.lag, longer.plays[len(trail.plays) :], ())
                    successor = joint._replace(
                        original=_Original(steps + 1, after, _one_more(asked, arm_of(action))),
                        lag=None if lag and lag[0] else lag,
                        compared=longer.plays * self.compares,
                    )
                    _merge(following, successor, runs, longer)
            layer = following

    def _count(self, joint: _Joint, runs: int, trail: _Trail) -> None:
        if self.compares:
            both = map(self._unmarked, (joint.compared, joint.plays))
            compares = self.examiner.subject.compares
            self._require(self._trial(trail, 0), compares, *both, *self.space[:2])
        asked = joint.original.asked
        self.coverage.count(asked, joint.made, runs, changed=joint.lag != ((), ()))
        if self.coverage.wants(asked, joint.made):
            self.coverage.ends[asked, joint.made].append(self._trial(trail, 0))

    def _trial(self, trail: _Trail, options: int) -> Trial:
        """The trail as a policy, which stops as soon after it as its shape allows."""
        while options:
            action, options = self.oracle.moves[options][0]
            trail = _extended(trail, action, trail.end + 1, self.arms)
        places, read = list(range(self.arms)), {}
        for arm, outcome in trail.tape:
            read[places[arm]] = outcome
            places[arm] += self.arms
        steps, arms = self._unmarked(trail.plays)
        return scripted(
            *self.space[:2],
            steps,
            as_tape(read, [1] * self.arms),
            end=trail.end,
            coins=trail.coins,
            arms=arms,
            input_delay=self.space.terms.original.delay,
        )


def _extended(trail: _Trail, action: Action, step: int, arms: int) -> _Trail:
    if action is Action.STOP:
        return trail
    arm = arm_of(action)
    plays = trail.plays if arm is None else (*trail.plays, step * arms + arm)
    return _Trail(plays, step, trail.tape, trail.coins)


def _merge(layer: _Layer, joint: _Joint, runs: int, trail: _Trail) -> None:
    entry = runs, trail
    earlier, first = met = layer.setdefault(joint, entry)
    if met is not entry:
        layer[joint] = earlier + runs, first


def _lag(lag: _Lag, asked: _Marks, made: _Marks) -> _Lag:
    if lag is None or not (asked or made):
        return lag
    asked, made = lag[0] + asked, lag[1] + made
    shared = min(len(asked), len(made))
    return (asked[shared:], made[shared:]) if asked[:shared] == made[:shared] else None
