"""A script as an input policy with almost no guards, for runs of 100,000 steps."""

from itertools import chain, repeat

from banditproof.model.errors import PolicyError
from banditproof.model.policies.machine import Action, Coin, Feedback, Setting
from banditproof.model.policies.scripts import Script
from banditproof.model.rules.timing import usable_from

_ANY = object()
_STOPPED = Action.STOP, -1


class BareInput:
    """Acts as a script that flips no coin. A state is the number of the next step."""

    start = 1

    def __init__(self, script: Script, setting: Setting) -> None:
        self._end = end = min(script.end, setting.horizon)
        self._actions, self.steps = [Action.WAIT] * (end + 1), 0
        lag = usable_from(0, setting.delay)
        self._owed: list[object] = [None] * (end + lag + 1)
        play = Action.PLAY
        for step, gate in zip(script.plays, chain(script.gates, repeat(_ANY)), strict=False):
            if step <= end:
                self._actions[step], self._owed[step + lag] = play, gate

    def step(self, state: int, feedback: Feedback, coin: Coin) -> tuple[Action, int]:
        self.steps += 1
        if not 0 < state <= self._end:
            return _STOPPED
        if feedback != (owed := self._owed[state]):
            if feedback is None or owed is None:
                raise PolicyError("the input policy is not fed what it is owed")
            if owed is not _ANY:
                return _STOPPED
        return self._actions[state], state + 1
