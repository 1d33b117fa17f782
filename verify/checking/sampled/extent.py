"""How far the runs of one part really went. A long horizon alone says nothing of that."""

from dataclasses import dataclass

from banditproof.model.policies.machine import Steps


@dataclass
class Extent:
    """The latest play, the most plays and the longest delay. Each may be of a different run."""

    steps: int = 0
    plays: int = 0
    delay: int = 0

    def include(self, plays: Steps, delay: int) -> None:
        if plays:
            self.steps, self.plays = max(self.steps, plays[-1]), max(self.plays, len(plays))
            self.delay = max(self.delay, delay)

    def after(self, words: str) -> str:
        """A scope that begins with these words."""
        if not self.plays:
            return f"{words}; no run with a play"
        return f"{words}; at most {self.steps:,} steps, {self.plays:,} plays, δ = {self.delay:,}"
