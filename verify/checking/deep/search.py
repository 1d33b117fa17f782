"""Make long runs within a budget, count them in a part, and follow their leads."""

from collections.abc import Iterable, Iterator

from banditproof.model.errors import LimitError
from banditproof.verify.checking import budgets
from banditproof.verify.checking.deep.leads import follow, is_lead
from banditproof.verify.checking.deep.least_size import cut
from banditproof.verify.checking.deep.runner import Runner, script_of
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.sampled.extent import Extent
from banditproof.verify.checking.sampled.premises import landmarks, meets
from banditproof.verify.checking.sampled.sweeps import ROUTES, Sketch, routed
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.contracts.clauses import Parameters, arms_chosen


class Search:
    def __init__(self, inquiry: Inquiry, name: str) -> None:
        inquiry.starting(name)
        self.inquiry, self.subject = inquiry, inquiry.examiner.subject
        self.part, self.extent = Part(name), Extent()
        self.combinations = list(inquiry.contract.combinations())
        self.landmarks = landmarks(inquiry.examiner)
        self._follows = budgets.DEEP_LEADS

    def nearest(self, horizon: int, delay: int, parameters: Parameters) -> tuple[int, int] | None:
        """A horizon and a delay close to these that meet the premise."""
        marks = sorted(
            self.landmarks.horizons, key=lambda mark: (mark < horizon, abs(mark - horizon))
        )
        rounder = 1 << horizon.bit_length() - 1
        horizons = [*range(horizon, max(0, horizon - 13), -1), rounder, *marks]
        for lateness in dict.fromkeys([delay, delay + 1, *self.landmarks.delays]):
            for steps in horizons:
                if meets(self.subject, (steps, lateness), parameters):
                    return steps, lateness
        return None

    def delays(self, parameters: Parameters) -> list[int]:
        """The two least delays that the premise allows at a long horizon."""
        sizes = (self.nearest(budgets.DEEPEST_HORIZON, delay, parameters) for delay in range(3))
        return list(dict.fromkeys(size[1] for size in sizes if size))[:2]

    def run(self, runs: Iterable[tuple[Sketch, Parameters]], lines: int) -> None:
        """The runs come in order of their worth. One that is too much work is cut shorter."""
        runner = Runner(self.inquiry, lines)
        meter, price = runner.meter, runner.step_lines
        for sketch, parameters in _over_the_arms(runs):
            if not meter.affords(lines // 50):
                return
            steps, before = max(sketch.plays, default=0), meter.left
            is_constant = len(sketch.plays) == sketch.horizon
            if is_constant and not meter.affords(steps * price):
                sketch = cut(sketch, steps := max(1, 9 * meter.left // (10 * price)))
            if steps <= sketch.horizon and meter.affords(steps * runner.step_lines // 2):
                try:
                    self._try(runner, sketch, parameters)
                except LimitError:  # if the work is spent, the scope just ends before this run
                    self.part.too_large += meter.affords(0)
                if is_constant and steps >= 1000:
                    price = 1 + (before - meter.left) // steps

    def _try(self, runner: Runner, sketch: Sketch, parameters: Parameters) -> None:
        if (trial := runner.fitted(sketch, parameters)) is None:
            self.part.count(None)
            return
        estimate = runner.estimate(trial)
        self.part.count(estimate.changed)
        self.extent.include(script_of(trial).plays, trial.setting.delay)
        if is_lead(self.inquiry, runner, trial, estimate):
            self._follows -= estimate.fails
            spent = follow(self.inquiry, trial, estimate, self.part, pursues=self._follows >= 0)
            runner.meter.left -= spent

    def finished(self, words: str) -> Part:
        self.part.scope = self.extent.after(words)
        return self.part


def _over_the_arms(
    runs: Iterable[tuple[Sketch, Parameters]],
) -> Iterator[tuple[Sketch, Parameters]]:
    """A short run takes several routes over the arms, and long ones take each route in turn."""
    for turn, (sketch, parameters) in enumerate(runs):
        is_short = len(sketch.plays) <= budgets.LONGEST_ON_MANY_ROUTES
        routes = (0, 1, 2 + turn % (ROUTES - 2)) if is_short else (turn,)
        arms = arms_chosen(parameters) or 1
        for each in dict.fromkeys(
            routed(sketch, arms, route) for route in routes[: 3 if arms > 1 else 1]
        ):
            yield each, parameters
