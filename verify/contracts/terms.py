"""A contract in one setting: its numbers, and the settings in which the two policies run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from banditproof.model.exact import ZERO, Exact, Rational
from banditproof.model.policies.machine import GlobalSetting, Setting
from banditproof.verify.contracts.clauses import Clause, Parameters


class Terms(NamedTuple):
    """A factor of `None` claims nothing."""

    reward: Rational | None
    plays: Rational | None
    setting: Setting
    """The one in which the result runs."""
    original: Setting
    """The one in which the input policy runs."""
    reward_slack: Rational = ZERO
    plays_slack: Rational = ZERO

    @property
    def horizon(self) -> int:
        return self.setting.horizon

    def reward_margin(self, asked: Sequence[Exact], made: Sequence[Exact]) -> Rational:
        """The slack that is left, given the plays of each arm by the original and by the result.

        An arm that is played more makes up for no other, since it may pay nothing.
        """
        assert self.reward is not None
        short = (self.reward * n - m for n, m in zip(asked, made, strict=True))
        return self.reward_slack - sum((each for each in short if each > 0), ZERO)

    def plays_margin(self, asked: Sequence[Exact], made: Sequence[Exact]) -> Rational:
        assert self.plays is not None
        return self.plays * sum(asked) + self.plays_slack - sum(made)


def resized(setting: Setting, horizon: int, delay: int) -> Setting:
    if isinstance(setting, GlobalSetting):
        return GlobalSetting(horizon, delay, arms=setting.arms)
    return Setting(horizon, delay)


@dataclass(frozen=True)
class Clauses:
    """The terms of a contract as they were written. A clause of `None` was left out."""

    premise: Clause[bool]
    reward: Clause[Rational] | None
    plays: Clause[Rational] | None
    horizon: Clause[int] | None
    input_delay: Clause[int] | None
    reward_slack: Clause[Rational] | None
    plays_slack: Clause[Rational] | None

    def __call__(self, setting: Setting, chosen: Parameters) -> Terms | None:
        if not self.premise(setting, chosen):
            return None
        result = setting
        if self.horizon is not None:
            result = resized(setting, self.horizon(setting, chosen), setting.delay)
        return Terms(
            self.reward(setting, chosen) if self.reward else None,
            self.plays(setting, chosen) if self.plays else None,
            result,
            self.original(setting, chosen),
            self.reward_slack(setting, chosen) if self.reward_slack else ZERO,
            self.plays_slack(setting, chosen) if self.plays_slack else ZERO,
        )

    @property
    def leaves_no_room(self) -> bool:
        others = self.horizon, self.input_delay, self.reward_slack, self.plays_slack
        return not any(others) and all(f and f.given == 1 for f in (self.reward, self.plays))

    def original(self, setting: Setting, chosen: Parameters) -> Setting:
        if self.input_delay is None:
            return setting
        return resized(setting, setting.horizon, self.input_delay(setting, chosen))
