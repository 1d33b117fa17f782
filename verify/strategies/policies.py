"""Policy trees, drawn as small automata whose rules change from step to step."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from hypothesis import strategies as st

from banditproof.model import exact
from banditproof.model.exact import ONE, Exact, Rational, RationalLike
from banditproof.model.execution.unfolding import to_tree
from banditproof.model.policies.machine import Action, Coin, Feedback, Setting
from banditproof.model.policies.tree import PolicyTree
from banditproof.verify.strategies.numbers import chances

_Move: TypeAlias = tuple[Action, int]
_Rule: TypeAlias = tuple[Rational, _Move, _Move]

_MEMORIES = 3
_ACTIONS = [Action.PLAY] * 6 + [Action.WAIT] * 3 + [Action.STOP]
_MOVES = st.sampled_from([(action, memory) for memory in range(_MEMORIES) for action in _ACTIONS])


@dataclass(frozen=True)
class _Automaton:
    """A rule is drawn when it is first needed, so that no choice is wasted on what never runs."""

    draw: st.DrawFn
    randomised: bool
    rules: dict[tuple[int, int, Feedback], _Rule]
    start = (0, 0)

    def step(
        self, state: tuple[int, int], feedback: Feedback, coin: Coin
    ) -> tuple[Action, tuple[int, int]]:
        if (*state, feedback) not in self.rules:
            self.rules[*state, feedback] = self._draw_rule()
        bias, heads, tails = self.rules[*state, feedback]
        action, memory = heads if coin(bias) else tails
        return action, (state[0] + 1, memory)

    def _draw_rule(self) -> _Rule:
        heads = self.draw(_MOVES)
        if self.randomised and self.draw(st.integers(0, 2)) == 2:
            return self.draw(chances(proper=True)), heads, self.draw(_MOVES)
        return ONE, heads, heads


@st.composite
def policies(
    draw: st.DrawFn,
    setting: Setting,
    *,
    outcomes: Iterable[RationalLike] = (0, 1),
    randomised: bool = True,
) -> PolicyTree:
    """Policies that react to feedback and, unless `randomised` is false, may flip coins."""
    values: list[Exact] = list(map(exact.outcome, outcomes))
    return to_tree(_Automaton(draw, randomised and draw(st.booleans()), {}), setting, values)
