"""A policy as the model has it: a `step` function, which is given each outcome as it lands."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.proofs.kernel import BOOL, COUNT, INT, Theorem
from banditproof.proofs.kernel.kinds import Kind
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper.policies import NO_FEEDBACK, Policy, Setting
from banditproof.proofs.paper.tapes import same


class Run(NamedTuple):
    state: Scalar
    played: Scalar
    """Whether the last step was a play."""
    landed: Scalar


class Machine(Policy):
    """For each arm, a state machine that is run alone on that arm's tape.

    `step(arm, state, feedback, coins)` gives whether it plays, and its next state. The feedback is
    an outcome, or `NO_FEEDBACK`. A machine that has stopped is one that never plays again.
    """

    def __init__(
        self,
        setting: Setting,
        name: str,
        kind: Kind,
        start: Indexed,
        step: Callable[[Scalar, Scalar, Scalar, Scalar], tuple[Scalar, Scalar]],
        horizon: Scalar = None,
    ) -> None:
        self._step, self.setting, self.tapes = step, setting, setting.tapes
        self.run = setting.tapes.theory.define(
            f"{name}_run",
            [COUNT, INT, INT, INT],
            Run(kind, BOOL, INT),
            empty=lambda ago, a, w: Run(start(a), False, 0),
            step=lambda this, t, ago, a, w: ite(
                ago > 0, this(t, ago - 1, a, w), self._advance(this, t, a, w)
            ),
        )
        """run(t, ago, arm, world) is how things stood `ago` steps before the end of step t."""
        # The kernel unfolds t + 1, and would then show the solver the whole step.
        super().__init__(setting, name, lambda t, a, w: self.run(1 + t, 0, a, w).played, horizon)

    def state(self, t: Scalar, a: Scalar, w: Scalar) -> Scalar:
        """After t steps."""
        return self.run(t, 0, a, w).state

    def _feedback(self, run: Callable[..., Scalar], t: Scalar, a: Scalar, w: Scalar) -> Scalar:
        lands = run(t, self.setting.lag(a), a, w).played
        return ite(lands, self.tapes.outcome(a, run(t, 0, a, w).landed, w), NO_FEEDBACK)

    def feedback(self, t: Scalar, a: Scalar, w: Scalar) -> Scalar:
        """What the step t + 1 is given."""
        return self._feedback(self.run, t, a, w)

    def _advance(self, run: Callable[..., Scalar], t: Scalar, a: Scalar, w: Scalar) -> Run:
        now, lands = run(t, 0, a, w), run(t, self.setting.lag(a), a, w).played
        plays, state = self._step(
            a, now.state, self._feedback(run, t, a, w), self.tapes.coins(a, w)
        )
        return Run(state, plays, now.landed + ite(lands, 1, 0))

    @cached_property
    def steps(self) -> Theorem:
        """The run after t steps, from the run after u = t − 1, where t is not written as u + 1."""
        a, w, t, u = self.tapes.arm, self.tapes.worlds.world, self.setting.t, self.setting.u
        return self.theory.induct(
            f"{self.name}: each step follows from the one before",
            on=t,
            given={"t follows u": (u >= 0) & (t == u + 1)},
            show=same(self.run(t, 0, a, w), self._advance(self.run, u, a, w)),
        )

    def stepping(self, t: Scalar, **values: Scalar) -> Facts:
        """What `plays(t, ...)` and `state(1 + t, ...)` are."""
        return [self.steps.at(t=1 + t, u=t, **values)]

    @cached_property
    def timing(self) -> Theorem:
        """The record of the run agrees with the counts of plays."""
        setting, a, w = self.setting, self.tapes.arm, self.tapes.worlds.world
        t, ago, lag = setting.t, setting.ago, setting.lag(a)
        history = self.theory.induct(
            f"{self.name}: the run remembers its plays",
            on=t,
            given={"ago is a count": ago >= 0},
            show=self.run(t, ago, a, w).played == ((t > ago) & self.plays(t - ago - 1, a, w)),
            step=lambda earlier, t: [earlier(t, ago=ago - 1), *self.stepping(t)],
        )
        return self.theory.induct(
            f"{self.name}: outcomes land δ + 1 steps after their plays",
            on=t,
            show=(self.run(t, 0, a, w).landed == self.landed(t - 1, a, w))
            & (
                self.landed(t, a, w)
                == self.landed(t - 1, a, w) + ite(self.run(t, lag, a, w).played, 1, 0)
            ),
            using=[
                *(history.at(ago=lag), setting.counts),
                self.one_more.at(t=t - lag, u=t - lag - 1),
                *(self.none_yet(each - lag, a, w) for each in (t, t - 1)),
            ],
        )

    @cached_property
    def repeats(self) -> Theorem:
        """Its variables are t and `ago`, and two worlds that agree on the arm's first j entries."""
        tapes, setting, a, w = self.tapes, self.setting, self.tapes.arm, self.tapes.worlds.world
        t, ago, twin, j = setting.t, setting.ago, tapes.twin, tapes.j
        now = self.run(t, 0, a, w)
        return self.theory.induct(
            f"{self.name}: with the same coins and the same feedback, it runs in the same way",
            on=t,
            given={
                "the worlds agree": tapes.agree(a, j, w, twin)
                & (tapes.coins(a, w) == tapes.coins(a, twin)),
                "no other entry has landed": now.landed <= j,
            },
            show=(now.landed >= 0) & same(self.run(t, ago, a, w), self.run(t, ago, a, twin)),
            step=lambda earlier, t: [
                *(earlier(t, ago=each) for each in (ago - 1, 0, setting.lag(a))),
                tapes.over(j).one_of(tapes.same_entry(a, w, twin), self.run(t, 0, a, w).landed),
            ],
        )

    def is_known(self, t: Scalar, k: Scalar, w: Scalar) -> Facts:
        """Facts that the run after t steps is known before entry k, if landed(t − 1) ≤ k."""
        tapes, a = self.tapes, self.tapes.arm
        return [
            tapes.earlier_known.at(k=k, world=w),
            tapes.coins_known.at(other=a, j=k, world=w),
            self.timing.at(t=t, world=w),
            self.repeats.at(t=t, ago=0, j=k, world=w, twin=tapes.known(a, k, w)),
        ]

    @cached_property
    def blind(self) -> Theorem:
        tapes = self.tapes
        return self._blindness(self.is_known(1 + self.setting.t, tapes.k, tapes.worlds.world))

    @cached_property
    def alone(self) -> Theorem:
        """Its plays and reward are the same in a `twin` world with the arm's tape and coins."""
        tapes, setting, a, w = self.tapes, self.setting, self.tapes.arm, self.tapes.worlds.world
        twin, length = tapes.twin, tapes.entries.count

        def plays(w: Scalar) -> Indexed:
            return lambda s: ite(self.plays(s, a, w), 1, 0)

        return self.theory.prove(
            f"{self.name}: what an arm does depends on its own tape and coins alone",
            given={"the worlds agree": tapes.share(a, w, twin)},
            show=(self.total(a, w) == self.total(a, twin))
            & (self.earned(a, w) == self.earned(a, twin)),
            using=[
                *(self.within, setting.counts),
                self.theory.opened(self.total(a, w), self.total(a, twin)),
                tapes.same_so_far.at(k=self.total(a, w), j=length),
                *tapes.over(self.horizon).termwise(
                    lambda total: total(plays(w)) == total(plays(twin)),
                    lambda s: [
                        self.timing.at(t=1 + s),
                        self.grows.at(t=s, u=s - setting.lag(a)),
                        self.repeats.at(t=1 + s, ago=0, j=length),
                    ],
                ),
            ],
        )


class Action(NamedTuple):
    plays: Scalar
    stops: Scalar
    state: Scalar


class Running(NamedTuple):
    state: Scalar
    stopped: Scalar


def until_stopped(
    step: Callable[[Scalar, Scalar, Scalar, Scalar], Action],
) -> Callable[..., tuple[Scalar, Running]]:
    """The step of a `Machine`, from one that may also stop."""

    def stepped(a: Scalar, now: Running, feedback: Scalar, coins: Scalar) -> tuple[Scalar, Running]:
        plays, stops, state = step(a, now.state, feedback, coins)
        stopped = now.stopped | stops
        return ite(stopped, False, plays), Running(ite(stopped, now.state, state), stopped)

    return stepped


class AnyMachine(Machine):
    """A machine for each arm, of which nothing is known. In the examples, each plays once."""

    def __init__(self, setting: Setting, name: str, horizon: Scalar = None) -> None:
        self.step = setting.tapes.theory.function(
            f"{name}_step",
            [INT] * 4,
            Action(BOOL, BOOL, INT),
            example=lambda a, state, *_: Action(True, state > 0, 1),
        )
        start = Running(0, False)
        super().__init__(
            setting, name, Running(INT, BOOL), lambda _: start, until_stopped(self.step), horizon
        )
