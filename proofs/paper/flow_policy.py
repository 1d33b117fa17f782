"""The policy that is read back from a point of LP1, by the model's own `step` and `Point.draw`.

A step flips at most two coins. All that is assumed of them is what a coin is: whatever has happened
before, each comes up with the chance that is asked for.
"""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import product
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

from banditproof.model.planners.flat.flows import Point
from banditproof.model.planners.flat.lp1 import _FlowPolicy
from banditproof.model.policies.machine import Action
from banditproof.model.rules.arithmetic import Scalar, ite, negation
from banditproof.proofs.kernel import BOOL, INT, REAL, Theorem, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper.flows import Flows
from banditproof.proofs.paper.machines import Machine
from banditproof.proofs.paper.occupation import Occupation
from banditproof.proofs.paper.policies import Setting
from banditproof.proofs.paper.tapes import same
from banditproof.proofs.stand_ins.original import require

MOVES = False, True
FALLS = tuple(product((True, False), repeat=2))

Columns: TypeAlias = Callable[[Scalar, Scalar], tuple[Scalar, Scalar, Scalar]]
"""For a kind and a place: the columns for waiting and for playing, and the inflow."""


class Move(NamedTuple):
    """What a step does if its coins fall in one way."""

    plays: Scalar
    stops: Scalar
    chance: Scalar
    """Of their falling so. A coin that is not flipped counts as one that is sure to come up."""
    is_sound: Scalar
    """Whether each coin has a chance in [0, 1], and nothing is raised."""

    def is_of(self, plays: Scalar) -> Scalar:
        return negation(self.stops) & (self.plays == plays)


def _move(wait: Scalar, play: Scalar, inflow: Scalar, first: Scalar, second: Scalar) -> Move:
    """Run `step` in a place with these columns. It must go on to the successors of its move."""
    moves = [SimpleNamespace(successors=[SimpleNamespace(feedback=None, state=m)]) for m in MOVES]
    lp = SimpleNamespace(first_columns=[0], places=[SimpleNamespace(moves=moves)])
    point: Any = SimpleNamespace(lp=lp, _inflows=[inflow], _flows=[wait, play])
    point.draw = lambda place, coin: Point.draw(point, place, coin)

    def run() -> Move:
        asked, policy = list[Scalar](), _FlowPolicy(point, 0)

        def coin(chance: Scalar) -> bool:
            asked.append(chance)
            require(len(asked) <= 2)
            return bool((first, second)[len(asked) - 1])

        action, after = policy.step(policy.start, None, coin)
        require(action is Action.STOP or after == ((None, action is Action.PLAY),))
        p, q = [*asked, 1, 1][:2]
        chance = (p if first else 1 - p) * (q if second else 1 - q)
        are_chances = all_of(p >= 0, p <= 1, q >= 0, q <= 1)
        return Move(action is Action.PLAY, action is Action.STOP, chance, are_chances)

    (plays, stops, chance, are_chances), raises = branched(run)
    return Move(plays, stops, chance, are_chances & negation(raises))


class Last(NamedTuple):
    """The last of its steps: where it was, and what it did there."""

    steps: Scalar
    place: Scalar
    played: Scalar
    stopped: Scalar


class FlowPolicy(Machine):
    """In the model, its state maps each feedback to a place. Here that map is LP1's `next`."""

    def __init__(self, flows: Flows, setting: Setting, columns: Columns) -> None:
        theory, self._flows, self._columns = flows.theory, flows, columns
        kind = Move(BOOL, BOOL, REAL, BOOL)
        self._code = theory.abbreviation("step", [REAL] * 3 + [BOOL] * 2, kind, _move, closed=True)
        self._move = theory.abbreviation(
            "move",
            [INT, INT, BOOL, BOOL],
            kind,
            lambda kind, place, first, second: self._code(*columns(kind, place), first, second),
            closed=True,
        )
        self._falls = theory.function("falls", [INT] * 3, BOOL, example=lambda *_: True)
        """falls(coins, t, k) says whether the k-th coin of step t + 1 comes up."""
        start = Last(0, 0, False, False)
        super().__init__(setting, "policy", Last(INT, INT, BOOL, BOOL), lambda _: start, self._next)
        tapes = self.tapes
        self.occupation = Occupation(
            flows,
            self,
            lambda t, a, w: negation(self.state(1 + t, a, w).stopped),
            lambda t, w: self.stepping(t, world=w),
            self.is_known(1 + setting.t, tapes.k, tapes.worlds.world),
        )

    def _place(self, a: Scalar, last: Last, feedback: Scalar) -> Scalar:
        flows = self._flows
        onward = flows.next(flows.kind_of(a), last.place, last.played, feedback)
        return ite(last.steps == 0, 0, onward)

    def _next(self, a: Scalar, last: Last, feedback: Scalar, coins: Scalar) -> tuple[Scalar, Last]:
        place, falls = self._place(a, last, feedback), self._fallen(coins, last.steps)
        move = self._move(self._flows.kind_of(a), place, *falls)
        stopped = last.stopped | move.stops
        plays = negation(stopped) & move.plays
        return plays, Last(last.steps + 1, place, plays, stopped)

    def _fallen(self, coins: Scalar, t: Scalar) -> tuple[Scalar, Scalar]:
        return self._falls(coins, t, 0), self._falls(coins, t, 1)

    def drawn(self, kind: Scalar, place: Scalar, plays: Scalar) -> Scalar:
        """The chance of making this move, once in this place."""
        return _chance_of(plays, [self._move(kind, place, *falls) for falls in FALLS])

    def is_sound(self, kind: Scalar, place: Scalar) -> Scalar:
        return all_of(*(self._move(kind, place, *falls).is_sound for falls in FALLS))

    def splits(self, kind: Scalar, place: Scalar) -> Facts:
        """Facts that, if the columns fit the inflow, the coins are sound and split it into them."""
        theory, columns = self.theory, self._columns(kind, place)
        wait, play, inflow = theory.variables("wait play supply", REAL)
        moves = [self._code(wait, play, inflow, *falls) for falls in FALLS]
        lemma = theory.prove(
            "the coins split an inflow into its columns",
            given={"the columns fit": all_of(play >= 0, wait >= 0, play + wait <= inflow)},
            show={
                "they are chances": all_of(*(move.is_sound for move in moves)),
                "waiting": inflow * _chance_of(False, moves) == wait,
                "playing": inflow * _chance_of(True, moves) == play,
            },
            using=[theory.opened(*move) for move in moves],
        )
        return [
            lemma.at(**dict(zip(("wait", "play", "supply"), columns, strict=True))),
            *(theory.opened(*self._move(kind, place, *falls)) for falls in FALLS),
        ]

    @cached_property
    def _counts(self) -> Theorem:
        t = self.setting.t
        now = self.run(t, 0, self.tapes.arm, self.tapes.worlds.world)
        return self.theory.induct(
            "the policy counts its steps",
            on=t,
            show=all_of(
                now.state.steps == t,
                (now.landed >= 0) & (now.landed <= t),
                now.state.played == now.played,
                implies(t == 0, negation(now.state.stopped)),
            ),
        )

    @cached_property
    def _keeps_track(self) -> Theorem:
        a, w, t = self.tapes.arm, self.tapes.worlds.world, self.setting.t
        return self.theory.induct(
            "the policy keeps track of its place",
            on=t,
            show=self.state(1 + t, a, w).place == self.occupation.walk.place(t, a, w),
            step=lambda _, t: [
                self.steps.at(t=1 + (t + 1), u=1 + t),
                *(self.timing.at(t=1 + t), self._counts.at(t=1 + t)),
            ],
        )

    def _same_coins(self, a: Scalar, w: Scalar, twin: Scalar) -> Indexed:
        coins = self.tapes.coins
        return lambda s: same(self._fallen(coins(a, w), s), self._fallen(coins(a, twin), s))

    def _same_past(self, t: Scalar, a: Scalar, w: Scalar, twin: Scalar) -> Scalar:
        tapes = self.tapes
        earlier = tapes.over(t).every(self._same_coins(a, w, twin))
        return tapes.agree(a, tapes.entries.count, w, twin) & earlier

    @cached_property
    def _is_settled(self) -> Theorem:
        tapes, setting, a, w = self.tapes, self.setting, self.tapes.arm, self.tapes.worlds.world
        t, ago, twin, lag = setting.t, setting.ago, tapes.twin, setting.lag(a)
        given = {"the past agrees": self._same_past(t, a, w, twin), "t is a step": t < self.horizon}

        def same_feedback(t: Scalar) -> Facts:
            landed = self.run(t, 0, a, w).landed
            return [
                self._counts.at(t=t),
                tapes.entries.one_of(tapes.same_entry(a, w, twin), landed),
            ]

        runs = self.theory.induct(
            "the tape and the earlier coins settle the run so far",
            on=t,
            given=given,
            show=same(self.run(t, ago, a, w), self.run(t, ago, a, twin)),
            step=lambda earlier, t: [
                *(earlier(t, ago=each) for each in (ago - 1, 0, lag)),
                *same_feedback(t),
            ],
        )
        reaches = self.occupation.reaches
        return self.theory.prove(
            "they settle whether a step is taken in a place",
            given={**given, "t is a count": t >= 0},
            show=reaches(t, a, w, self._flows.target) == reaches(t, a, twin, self._flows.target),
            using=[
                *(runs.at(ago=0), runs.at(ago=lag), *same_feedback(t)),
                *(*self.stepping(t), *self.stepping(t, world=twin)),
                *(self._keeps_track, self._keeps_track.at(world=twin)),
            ],
        )

    @cached_property
    def follows(self) -> Theorem:
        """At the place `target`, for the move `plays`."""
        theory, tapes, flows, occupation = self.theory, self.tapes, self._flows, self.occupation
        a, target, plays = tapes.arm, flows.target, flows.plays
        drawn, measure = self.drawn(flows.kind_of(a), target, plays), occupation.measure

        def claim(steps: Indexed) -> Scalar:
            moves = occupation.over_time(
                lambda t, w: occupation.is_at(t, a, w, target, plays), steps
            )
            visits = occupation.over_time(lambda t, w: occupation.reaches(t, a, w, target), steps)
            return moves == drawn * visits

        return theory.prove(
            "wherever an arm gets to, it makes each move with the chance that its coins give",
            given=occupation.is_an_arm,
            show=measure(a, target, plays) == drawn * occupation.reach(a, target),
            using=[
                theory.opened(measure(a, target, plays), occupation.reach(a, target)),
                *tapes.entries.termwise(claim, lambda t: [self._one_step.at(t=t)]),
                tapes.in_range,
            ],
        )

    def _beyond(self, t: Scalar, a: Scalar, w: Scalar, place: Scalar, *falls: Scalar) -> Scalar:
        """Whether the coins of step t + 1 fall so, less the chance of that in this place."""
        fell = same(self._fallen(self.tapes.coins(a, w), t), falls)
        return ite(fell, 1, 0) - self._move(self._flows.kind_of(a), place, *falls).chance

    def _stake(self, w: Scalar, *falls: Scalar) -> Scalar:
        """1 if step t + 1 is taken at the target, where such coins give the move `plays`."""
        flows, a = self._flows, self.tapes.arm
        is_the_move = self._move(flows.kind_of(a), flows.target, *falls).is_of(flows.plays)
        return ite(is_the_move, self.occupation.reaches(self.setting.t, a, w, flows.target), 0)

    def _bets(self) -> tuple[Indexed, Theorem]:
        """What is won in a world by that stake on each fall. On average it is nothing."""
        theory, tapes, setting, worlds = self.theory, self.tapes, self.setting, self.tapes.worlds
        a, w, t, target = tapes.arm, worlds.world, setting.t, self._flows.target
        falls, place = theory.variables("first second", BOOL), self.occupation.walk.place
        unflipped = theory.function("unflipped", [INT] * 3, INT, example=lambda *_: 0)
        surprise = theory.abbreviation(
            "surprise",
            [INT, INT, INT, BOOL, BOOL],
            REAL,
            lambda t, a, w, one, other: self._beyond(t, a, w, place(t, a, w), one, other),
            closed=True,
        )
        past = setting.at_each_step(
            "`unflipped` is a world with the arm's tape, and the coins of its earlier steps",
            lambda t, a: (
                worlds.mean.has(unflipped(t, a, w)) & self._same_past(t, a, w, unflipped(t, a, w))
            ),
        )
        law = setting.at_each_step(
            "whatever those are, a step's coins fall with the chances that are asked for",
            lambda t, a: worlds.is_even(
                lambda w: unflipped(t, a, w), lambda w: surprise(t, a, w, *falls), worlds.cell
            ),
        )
        stake = worlds.ranges.closed("stake", 1, lambda w: self._stake(w, *falls))
        fair = worlds.gains_nothing(
            "a step's coins",
            lambda w: unflipped(t, a, w),
            lambda w: surprise(t, a, w, *falls),
            stake,
            given=setting.is_a_step,
            even=lambda cell: [law.at(cell=cell)],
            settled=lambda w: [
                past.at(world=w),
                self._is_settled.at(world=w, twin=unflipped(t, a, w)),
                theory.opened(stake(w), stake(unflipped(t, a, w))),
            ],
        )

        def winnings(w: Scalar, *falls: Scalar) -> Scalar:
            return ite(self._stake(w, *falls) == 1, self._beyond(t, a, w, target, *falls), 0)

        one_bet = theory.prove(
            "a bet on one fall wins nothing on average",
            given=setting.is_a_step,
            show=worlds.mean(lambda w: winnings(w, *falls)) == 0,
            using=[
                fair,
                *worlds.on_average(
                    lambda mean: (
                        mean(lambda w: winnings(w, *falls))
                        == mean(lambda w: stake(w) * surprise(t, a, w, *falls))
                    ),
                    lambda w: [theory.opened(stake(w), surprise(t, a, w, *falls))],
                ),
            ],
        )

        def won(w: Scalar) -> Scalar:
            return sum(winnings(w, *each) for each in FALLS)

        def by_falls(mean: Indexed) -> Scalar:
            return sum(mean(partial(_at, winnings, each)) for each in FALLS)

        return won, theory.prove(
            "nor do the bets on all four",
            given=setting.is_a_step,
            show=worlds.mean(won) == 0,
            using=[
                *(one_bet.at(first=one, second=other) for one, other in FALLS),
                *worlds.on_average(lambda mean: mean(won) == by_falls(mean)),
            ],
        )

    @cached_property
    def _one_step(self) -> Theorem:
        theory, tapes, flows, occupation = self.theory, self.tapes, self._flows, self.occupation
        worlds, target, plays = tapes.worlds, flows.target, flows.plays
        a, w, t, (won, is_fair) = tapes.arm, worlds.world, self.setting.t, self._bets()
        drawn = self.drawn(flows.kind_of(a), target, plays)

        def excess(mean: Indexed) -> Scalar:
            visits = mean(lambda w: occupation.reaches(t, a, w, target))
            return mean(lambda w: occupation.is_at(t, a, w, target, plays)) - drawn * visits

        makes = theory.prove(
            "in a place, it makes the move that its coins say",
            given={"t is a count": t >= 0},
            show=occupation.is_at(t, a, w, target, plays)
            == self._stake(w, *self._fallen(tapes.coins(a, w), t)),
            using=[*self.stepping(t), self._counts, self._keeps_track],
        )
        one_world = theory.prove(
            "a move is its chance, and what is won on the coins",
            given={"t is a count": t >= 0},
            show=occupation.is_at(t, a, w, target, plays)
            == ite(occupation.reaches(t, a, w, target) == 1, drawn, 0) + won(w),
            using=[makes],
        )
        return theory.prove(
            "at one step, a move is made with its chance",
            given=self.setting.is_a_step,
            show=excess(worlds.mean) == 0,
            using=[
                is_fair,
                *worlds.on_average(
                    lambda mean: excess(mean) == mean(won), lambda w: [one_world.at(world=w)]
                ),
            ],
        )


def _at(of: Callable[..., Scalar], falls: tuple[bool, ...], world: Scalar) -> Scalar:
    return of(world, *falls)


def _chance_of(plays: Scalar, moves: list[Move]) -> Scalar:
    return sum(ite(move.is_of(plays), move.chance, 0) for move in moves)
