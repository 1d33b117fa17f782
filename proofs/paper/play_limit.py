"""The model's `truncate` makes the original's first ⌈βT⌉ plays, at the original's own steps.

`truncate` and `cut_at_half` share one `step`, which `rationed` runs on terms. Until the cut the
result plays just when the original does, so the feedback that it gets is the original's own.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from banditproof.model.policies.machine import Action, Setting
from banditproof.model.rules.arithmetic import Scalar, ite, minimum, negation
from banditproof.model.rules.transformations import play_limit
from banditproof.model.transformations.truncation import truncate
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.stand_ins.original import COIN, Original, Progress, Stepped, any_original
from banditproof.proofs.trusted import COUNTS_STAND_FOR_POLICIES


class Run(NamedTuple):
    inner: Scalar
    """The steps that the original has been taken through."""
    used: Scalar
    made: Scalar
    ended: Scalar
    raises: Scalar


def rationed(theory: Theory, original: Original, make: Callable[[Any], Any]) -> Callable[..., Run]:
    """The first t steps of the policy `make(original)`, by its own code."""
    lands = theory.function("lands", [INT], BOOL)

    def start() -> Run:
        inner, used = make(Stepped(original, 0, None)).start
        return Run(inner.steps, used, 0, False, False)

    def step(run: Run, before: Scalar) -> Run:
        if run.ended:
            return run
        feedback = object() if lands(before + 1) else None
        policy = make(Stepped(original, before, feedback))
        action, (inner, used) = policy.step((Progress(run.inner), run.used), feedback, COIN)
        made = run.made + (action is Action.PLAY)
        return Run(inner.steps, used, made, action is Action.STOP, run.raises)

    def noting_errors(code: Callable[[], Run]) -> Run:
        run, raises = branched(code)
        return Run(*run)._replace(raises=run.raises | raises)

    return theory.define(
        "result",
        [COUNT],
        Run(INT, INT, INT, BOOL, BOOL),
        empty=noting_errors(start),
        step=lambda this, before: noting_errors(lambda: step(this(before), before)),
    )


def truncated(theory: Theory) -> list[Theorem]:
    original, beta = any_original(theory), theory.constant("beta", REAL)
    horizon, count, t = original.horizon, original.count, theory.variable("t", COUNT)
    run = rationed(
        theory, original, lambda policy: truncate(policy, Setting(horizon, original.delay), beta)
    )(t)
    limit = play_limit(beta, horizon)
    given = {"β is in [0, 1]": (beta >= 0) & (beta <= 1)}
    invariant = theory.induct(
        "until the cut, it counts the original's plays",
        on=t,
        given=given,
        show={
            "it raises no error": negation(run.raises),
            "the plays": run.made == minimum(count(t), limit),
            "the state": ite(
                run.ended,
                (run.made == limit) | (t >= original.last),
                (run.inner == t) & (run.used == run.made) & (run.made == count(t)),
            ),
        },
        using=[*original.setting, *original.grows(0, 0)],
        step=lambda _, before: original.grows(before, before + 1),
    )
    plays = theory.prove(
        "on every tape, `truncate` makes the first min(n, ⌈βT⌉) of the original's n plays",
        given={**given, "t is a count": t >= 0},
        show={
            "it raises no error, and steps the original in order": negation(run.raises),
            "by each step it has made the original's plays, up to ⌈βT⌉": run.made
            == minimum(count(t), limit),
            "the limit is βT, rounded up": (limit >= beta * horizon) & (limit < beta * horizon + 1),
        },
        using=[invariant],
        trusting=[COUNTS_STAND_FOR_POLICIES],
    )
    return [plays]
