"""The one test that a user's policy is pure: that its answers depend on nothing but its arguments.

One object answers for every run, so whatever it keeps outside its state leaks from one run into
another. A `Guard` stands in for the policy and records its calls. Afterwards it makes them again,
last first. If the policy's `Memory` has changed, it also puts that back, and then makes the calls
in other orders, and as whole runs. So a cache or a counter passes, unless it changes an answer.
"""

import dis
import os
import random
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any, NamedTuple, TypeVar, cast

from banditproof.model.errors import LimitError, PolicyError
from banditproof.model.execution.memory import Memory, users_policy
from banditproof.model.policies.machine import checked_start, name_of_policy
from banditproof.model.policies.states import Key, is_same

KEPT = 8192
"""The first so many calls are recorded. After those, call number n is, with the chance KEPT/n."""

ASKED_AGAIN = 2000
"""By default, so many calls are made again even if nothing is seen to have changed."""

FIRST_STATES, THEN_EVERY = 200, 37
"""The recorded calls whose states are watched for a change in place."""

FEWEST_RUNS, MOST_RUNS = 2, 64
"""The whole runs that are made again, as `Allowance` permits."""

DRAWS = "it draws on a random generator"
DIFFERS = "it gives different answers to the same state, feedback and coins"
IN_PLACE = "it changes its state in place"

_Policy = TypeVar("_Policy")


class KeptCall(NamedTuple):
    before: "KeptCall | None"
    """The call that gave the state, if both are among the first that were recorded."""
    state: Any
    shown: Any
    """The feedback, or the outcomes that land."""
    flips: list[tuple[Any, Any]]
    """Each chance that the coin was given, and how it fell."""
    move: Any
    after: Any


class _Reached(Key):
    """A state of the policy, with the call that gave it. It is hashed only if it is merged."""

    __slots__ = ("call",)

    def __init__(self, state: Any, call: KeptCall | None) -> None:
        self.state, self.call = state, call

    def __hash__(self) -> int:
        return hash(self.state)

    def __repr__(self) -> str:
        return repr(self.state)


class Allowance:
    """Time for making runs again: a second, or as long as the work itself has taken.

    Each such run may have to fill a costly cache. No value depends on how many of them are made.
    """

    def __init__(self) -> None:
        self._start, self._spent = time.monotonic(), 0.0

    def is_left(self) -> bool:
        return self._spent < max(1, time.monotonic() - self._start - self._spent)

    @contextmanager
    def spending(self) -> Iterator[None]:
        start = time.monotonic()
        yield
        self._spent += time.monotonic() - start


class Guard:
    """Acts as a single-arm or global policy does. `confirm` raises `PolicyError` if it must.

    `memory` is the policy's before its first step, and `asks` is as `ASKED_AGAIN`.
    """

    def __init__(
        self, policy: Any, memory: Memory | None = None, asks: int = ASKED_AGAIN, advice: str = ""
    ) -> None:
        self.start = _Reached(checked_start(policy), None)
        self.__wrapped__, self._asks, self._allowance = policy, asks, Allowance()
        self._memory = memory or Memory(users_policy(policy), policy)
        self._calls: list[KeptCall] = []
        self._changed: list[str] = []
        self._made, self._random, self._advice = 0, random.Random(0), advice

    def step(self, reached: _Reached, shown: Any, coin: Callable[[Any], Any]) -> Any:
        self._made += 1
        is_first = self._made <= KEPT
        is_kept = is_first or self._random.random() * self._made < KEPT
        state, flips, number = reached.state, [], len(self._calls)

        def noted(chance: Any) -> Any:
            flips.append((chance, coin(chance)))
            return flips[-1][1]

        is_watched = number < min(self._asks, FIRST_STATES) or number % THEN_EVERY == 0
        data = Memory.of_state(state) if is_kept and is_watched else None
        answer = self.__wrapped__.step(state, _own(shown), noted if is_kept else coin)
        if data is not None and (data.changed() or data.drawn()):
            raise self._impure(IN_PLACE)
        if not (isinstance(answer, tuple) and len(answer) == 2):
            return answer  # for the runner to refuse
        call = KeptCall(reached.call if is_first else None, state, shown, flips, *answer)
        if is_kept:
            self._calls.append(call)
        return call.move, _Reached(call.after, call if is_first else None)

    def confirm(self) -> None:
        calls, memory = self._calls, self._memory
        if memory.drawn():
            raise self._impure(DRAWS)
        if names := memory.used_up():
            raise self._impure(f"it draws on the iterator `{names[0]}`")
        self._changed = memory.changed()
        if not self._changed:
            self._ask_again(calls[:: -1 - len(calls) // self._asks] if self._asks else [])
            return
        self._ask_again(calls[::-1])
        for order in calls[::-1], self._random.sample(calls, len(calls)):
            with memory.as_it_was():
                self._ask_again(order)
        for number, run in enumerate(self._runs()):
            if number < FEWEST_RUNS or self._allowance.is_left():
                with self._allowance.spending(), memory.as_it_was():
                    self._run_again(self.__wrapped__, run)

    def confirm_twin(self, twin: Any, steps: int) -> None:
        """A second policy that was made in the same way must begin a run as this one did."""
        for run in self._runs()[:1]:
            self._run_again(twin, run[:steps])

    def _runs(self) -> list[list[KeptCall]]:
        """Some of the longest chains of calls that lead on from the start."""
        first = self._calls[:KEPT]
        inner = {id(call.before) for call in first}
        ends = [call for call in first if id(call) not in inner]
        wanted = min(len(ends), MOST_RUNS if self._asks else FEWEST_RUNS)
        runs = [[end] for end in self._random.sample(ends, wanted)]
        for run in runs:
            while (before := run[-1].before) is not None:
                run.append(before)
        return [run[::-1] for run in runs]

    def _ask_again(self, calls: Sequence[KeptCall]) -> None:
        """A few are watched for a generator that is made afresh, which leaves no other trace."""
        with noting_seeds() as seeds:
            for call in calls[: 1 + len(calls) // 16]:
                self._require_same(call)
        if seeds:
            raise self._impure(DRAWS)
        for call in calls[1 + len(calls) // 16 :]:
            self._require_same(call)

    def _require_same(self, call: KeptCall) -> None:
        after = self._again(self.__wrapped__, call.state, call)
        if after is not call.after and not is_same(after, call.after, copies=True):
            raise self.differs()

    def _run_again(self, policy: Any, run: list[KeptCall]) -> None:
        state = policy.start
        for call in run:
            state = self._again(policy, state, call)

    def _again(self, policy: Any, state: Any, call: KeptCall) -> Any:
        """The next state, if it flips the same coins and makes the same move."""
        flips = call.flips[::-1]

        def coin(chance: Any) -> Any:
            if not flips or flips[-1][0] != chance:
                raise self.differs()
            return flips.pop()[1]

        try:
            move, after = policy.step(state, _own(call.shown), coin)
        except LimitError:
            raise
        except Exception as error:
            raise self.differs() from error
        if flips or move != call.move:
            raise self.differs()
        return after

    def differs(self) -> PolicyError:
        """The error for a call that has gone two ways."""
        if not (names := self._changed or self._memory.changed()):
            return self._impure(DIFFERS)
        listed = ", ".join(f"`{name}`" for name in names[:3])
        return self._impure(f"it changes {listed}, and its answers depend on earlier calls")

    def _impure(self, sign: str) -> PolicyError:
        name = name_of_policy(users_policy(self.__wrapped__) or self.__wrapped__)
        return PolicyError(
            f"{name}.step is not pure: {sign}. Return all that changes in a new state, and use "
            f"`coin` for chance{self._advice}"
        )


@contextmanager
def guarded(policy: _Policy) -> Iterator[_Policy]:
    """The policy to run in its place. What is found with it holds only if the block ends well."""
    if isinstance(policy, Guard) or users_policy(policy) is None:
        yield policy
    else:
        yield cast(_Policy, guard := Guard(policy))
        guard.confirm()


def _own(shown: Any) -> Any:
    """A step may empty the dict of outcomes that it is given."""
    return dict(shown) if type(shown) is dict else shown


def takes_a_seed(frame: FrameType, callee: object) -> bool:
    """Whether a call that a profiler is shown asks the system for random bits."""
    is_seeding = frame.f_code is random.Random.seed.__code__ and callee is None
    if callee is os.urandom:
        return not _may_be_thrown_away(frame)
    return is_seeding and frame.f_locals["a"] is None


def _may_be_thrown_away(frame: FrameType) -> bool:
    """`numpy.random.RandomState(0)` takes 128 random bits, and then seeds itself again with 0.

    A profiler is shown neither that call nor its argument, but only the code that made it.
    """
    caller = frame.f_back
    if frame.f_code is not random.SystemRandom.getrandbits.__code__ or caller is None:
        return False
    names = caller.f_code.co_names
    if frame.f_locals["k"] != 128 or ("default_rng" in names and "RandomState" not in names):
        return False
    *_, call = (x for x in dis.get_instructions(caller.f_code) if x.offset <= caller.f_lasti)
    return not (call.opname in ("PRECALL", "CALL") and call.arg == 0)


@contextmanager
def noting_seeds() -> Iterator[list[object]]:
    seeds: list[object] = []

    def profile(frame: FrameType, event: str, callee: object) -> None:
        if event != "return" and takes_a_seed(frame, callee):
            seeds.append(callee)

    if sys.getprofile() is not None:  # a profiler at work cannot be set aside
        yield seeds
        return
    sys.setprofile(profile)
    try:
        yield seeds
    finally:
        sys.setprofile(None)
