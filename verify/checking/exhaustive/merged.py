"""The lazy enumeration, with runs merged wherever they have the same futures.

If a transformation steps its input along the input's own history, then all that matters of that
history is the input's clock and pending plays, and its last few steps if those are taken again.
Runs then meet in far fewer joint states than there are tapes. Any other use of the input is
noticed, and is a reason to look further back or to fall back on `lazy`.
"""

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple, TypeAlias

from banditproof.model.exact import Exact
from banditproof.model.execution.coins import TossedCoin
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import Action, Coin, Feedback, Steps
from banditproof.verify.checking import budgets
from banditproof.verify.checking.examiner import Examiner, FailedTrial
from banditproof.verify.checking.exhaustive.choices import Chooser
from banditproof.verify.checking.exhaustive.coverage import Coverage, Space, SpentError
from banditproof.verify.checking.trials import Trial, scripted
from banditproof.verify.sandbox import purity
from banditproof.verify.sandbox.faults import Fault


class CannotMergeError(Exception):
    """`depth` is how many of the input's steps must be remembered, if that would be enough."""

    def __init__(self, depth: int | None = None) -> None:
        self.depth = depth


class _Original(NamedTuple):
    """The input policy, as far as it has been decided."""

    steps: int
    options: int
    """Its state in the automaton of admissible runs. 0 means that it has ended."""
    asked: int
    unfed: tuple[Exact, ...]
    """Real outcomes that it has not been given yet."""
    recent: tuple[tuple[Feedback, Action], ...]


_Lag: TypeAlias = tuple[Steps, Steps] | None
"""The plays of the original, and of the result, that await a match. `None` once they differ."""


class _Joint(NamedTuple):
    state: Hashable
    pending: Pending
    made: int
    original: _Original
    lag: _Lag
    plays: Steps
    """The result's plays, as far as the shape that the contract gives depends on them."""


class _Trail(NamedTuple):
    """One of the runs that reach a joint state."""

    plays: Steps = ()
    end: int = 0
    tape: tuple[Exact, ...] = ()
    coins: tuple[bool, ...] = ()


_Layer: TypeAlias = dict[_Joint, tuple[int, _Trail]]


class _Oracle:
    """Stands for every input policy. Its state is its step, and the search sets all the rest."""

    start = 0

    def __init__(self, space: Space, chooser: Chooser, depth: int) -> None:
        self.moves, self.chooser, self.depth = space.admissible.moves, chooser, depth
        self.original = _Original(0, 0, 0, (), ())
        self.trail = _Trail()
        self.obstacle: CannotMergeError | None = CannotMergeError()  # until the first real step
        self.blocked = False

    def step(self, steps: int, feedback: Feedback, coin: Coin) -> tuple[Action, int]:
        known, options, asked, unfed, recent = self.original
        if steps < known - len(recent):
            self.obstacle = CannotMergeError(known - steps)
        elif steps < known and recent[steps - known][0] == feedback:
            return recent[steps - known][1], steps + 1
        elif steps < known or (feedback is not None and unfed[:1] != (feedback,)):
            self.obstacle = CannotMergeError()
        if self.obstacle or options == 0:
            self.blocked = True
            return Action.STOP, steps
        action, options = self.chooser.pick(self.moves[options])
        plays = action is Action.PLAY
        self.original = _Original(
            known + 1,
            options,
            asked + plays,
            unfed[feedback is not None :] if options else (),
            (*recent, (feedback, action))[-self.depth :] if self.depth else (),
        )
        if action is not Action.STOP:
            earlier, _, tape, coins = self.trail
            self.trail = _Trail((*earlier, known + 1) if plays else earlier, known + 1, tape, coins)
        return action, steps + 1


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
        self.oracle = _Oracle(space, self.chooser, depth)
        self.shape = examiner.subject.contract.gives
        self.shapely: set[Steps] = set()
        self.ended: _Layer = {}
        self.asked = self.compared = 0

    def run(self) -> Coverage:
        space, oracle = self.space, self.oracle
        try:
            self.output = self.examiner.subject.apply(oracle, space.setting, space.parameters)
        except Fault:
            raise CannotMergeError from None
        self._require_mergeable()
        oracle.obstacle = None
        original = _Original(0, space.admissible.start or 0, 0, (), ())
        layer: _Layer = {_Joint(self.output.start, (), 0, original, ((), ()), ()): (1, _Trail())}
        for step in range(1, space.terms.horizon + 1):
            if not (layer := self._advance(layer, step)):
                break
        for joint, (runs, trail) in layer.items():
            self._end(joint, runs, trail)
        self._finish_the_original()
        self.coverage.irregular = self.output.input.irregular
        return self.coverage

    def _require_mergeable(self) -> None:
        if self.output.input.inspected:
            raise CannotMergeError
        if self.oracle.blocked:
            raise self.oracle.obstacle or CannotMergeError()

    def _advance(self, layer: _Layer, step: int) -> _Layer:
        following: _Layer = {}
        states: dict[_Joint, _Joint] = {}
        for joint, (runs, trail) in layer.items():
            if self.spent():
                raise SpentError
            for action, after, longer in self._successors(joint, trail, step):
                if action is Action.STOP:
                    self._end(after, runs, longer)
                else:
                    _merge(following, after, runs, longer)
                    if self.compared < budgets.MERGES_COMPARED:
                        self._require_alike(states.setdefault(after, after).state, after, longer)
        return following

    def _require_alike(self, first: Hashable, joint: _Joint, trail: _Trail) -> None:
        """An equality that ignores a field would make merging, and exact evaluation, unsound."""
        if first is not joint.state:
            self.compared += 1
            if purity.snapshot(first) != purity.snapshot(joint.state):
                fault = Fault(purity.LOOSE_EQUALITY, self.output.place)
                raise FailedTrial(self._trial(trail, joint.original.options), fault=fault)

    def _successors(
        self, joint: _Joint, trail: _Trail, step: int
    ) -> Iterator[tuple[Action, _Joint, _Trail]]:
        state, pending, made, original, lag, plays = joint
        delay, oracle = self.space.terms.setting.delay, self.oracle
        for feedback in self.space.outcomes[::-1] if lands(pending, step) else (None,):
            before, so_far = original, trail
            if feedback is not None:
                so_far = _Trail(trail.plays, trail.end, (*trail.tape, feedback), trail.coins)
                if original.options and len(original.unfed) < self.space.setting.horizon:
                    before = original._replace(unfed=(*original.unfed, feedback))
            try:
                for _ in self.chooser:
                    action, after = self._ask(state, feedback, before, so_far)
                    longer, playing = oracle.trail, (step,) if action is Action.PLAY else ()
                    successor = _Joint(
                        after,
                        advance(pending, step, action is Action.PLAY, delay),
                        made + len(playing),
                        oracle.original,
                        _lag(lag, longer.plays[len(trail.plays) :], playing),
                        self.shape.forget(plays + playing, step, delay) if self.shape else (),
                    )
                    yield action, successor, longer
            except Fault as fault:
                self._require_mergeable()
                trial = self._trial(self._with_coins(), oracle.original.options)
                raise FailedTrial(trial, fault=fault) from None

    def _ask(
        self, state: Hashable, feedback: Feedback, original: _Original, trail: _Trail
    ) -> tuple[Action, Hashable]:
        """Merging relies on a pure step. So the first steps, and then a sample, are taken twice."""
        answers, self.asked = [], self.asked + 1
        for _ in range(2 if self.asked < budgets.STEPS_TAKEN_TWICE or self.asked % 7 == 0 else 1):
            self.chooser.rewind()
            self.oracle.original, self.oracle.trail = original, trail
            self.output.input.steps, self.coin = original.steps, TossedCoin(self.chooser.toss)
            answers.append(self.output.step(state, feedback, self.coin))
            self._require_mergeable()
        (action, after), (again, afresh) = answers[0], answers[-1]
        if again is not action or not (after is afresh or purity.same(after, afresh)):
            raise Fault(purity.UNREPEATABLE)
        if self.coin.flips:
            self.oracle.trail = self._with_coins()
        return action, after

    def _with_coins(self) -> _Trail:
        trail = self.oracle.trail
        return trail._replace(coins=(*trail.coins, *self.coin.falls))

    def _end(self, joint: _Joint, runs: int, trail: _Trail) -> None:
        space, original = self.space, joint.original
        if self.shape and joint.plays not in self.shapely:
            trial = self._trial(trail, original.options)
            gives = self.examiner.subject.gives
            if not self.examiner.guarded(
                trial, lambda: gives(joint.plays, space.setting, space.parameters)
            ):
                raise FailedTrial(trial)
            self.shapely.add(joint.plays)
        rest = original._replace(unfed=(), recent=())
        _merge(self.ended, _Joint(None, (), joint.made, rest, joint.lag, ()), runs, trail)

    def _finish_the_original(self) -> None:
        """Once the result has ended, the original can go on to do anything that it is allowed."""
        layer = self.ended
        while layer:
            following: _Layer = {}
            for joint, (runs, trail) in layer.items():
                steps, options, asked, _, _ = joint.original
                if options == 0:
                    self.coverage.count(asked, joint.made, runs, changed=joint.lag != ((), ()))
                    if self.coverage.wants(asked, joint.made):
                        self.coverage.ends[asked, joint.made].append(self._trial(trail, 0))
                for action, after in self.oracle.moves[options]:
                    playing = (steps + 1,) if action is Action.PLAY else ()
                    lag = _lag(joint.lag, playing, ())
                    original = _Original(steps + 1, after, asked + len(playing), (), ())
                    successor = _Joint(
                        None, (), joint.made, original, None if lag and lag[0] else lag, ()
                    )
                    _merge(following, successor, runs, _extended(trail, action, steps + 1))
            layer = following

    def _trial(self, trail: _Trail, options: int) -> Trial:
        """The trail as a policy, which stops as soon after it as its shape allows."""
        while options:
            action, options = self.oracle.moves[options][0]
            trail = _extended(trail, action, trail.end + 1)
        setting, parameters = self.space.setting, self.space.parameters
        tape = trail.tape or (1,)
        return scripted(setting, parameters, trail.plays, tape, end=trail.end, coins=trail.coins)


def _extended(trail: _Trail, action: Action, step: int) -> _Trail:
    if action is Action.STOP:
        return trail
    return trail._replace(
        plays=(*trail.plays, step) if action is Action.PLAY else trail.plays, end=step
    )


def _merge(layer: _Layer, joint: _Joint, runs: int, trail: _Trail) -> None:
    entry = runs, trail
    earlier, first = met = layer.setdefault(joint, entry)
    if met is not entry:
        layer[joint] = earlier + runs, first


def _lag(lag: _Lag, asked: Steps, made: Steps) -> _Lag:
    if lag is None or not (asked or made):
        return lag
    asked, made = lag[0] + asked, lag[1] + made
    shared = min(len(asked), len(made))
    return (asked[shared:], made[shared:]) if asked[:shared] == made[:shared] else None
