"""An instance as a PRISM model, for an independent check by Storm or PRISM itself.

The model spells out for itself when feedback lands, as a deliberate second opinion on a run.
"""

from collections.abc import Iterator

from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.beliefs import Beliefs
from banditproof.model.arms.priors import Dirichlet
from banditproof.model.exact import ZERO, Exact, show
from banditproof.model.execution.arm_process import require_room
from banditproof.model.files.documents import FilePath, write_text

PROPERTY = 'Rmax=? [F "done"]'
MAX_BELIEFS = 100_000


def save_prism(path: FilePath, instance: Instance) -> None:
    """Write the instance as a PRISM model, so that Storm or PRISM can confirm its optimum.

    The optimum is the value of the property `Rmax=? [F "done"]`.
    """
    write_text(path, "\n".join(_model(instance)) + "\n")


def _model(instance: Instance) -> Iterator[str]:
    """Each tick plays one arm. A play is paid when it lands, and the clock runs on until all do.

    No arm is played after step T, and a delay of T or more is as good as T.
    """
    require_instance(instance)
    horizon, arms = instance.horizon, instance.arms
    delays = [min(arm.delay, horizon) for arm in arms]
    require_room(
        "the PRISM model", len(arms) * (len(arms) + max(delays)), MAX_BELIEFS, "Try fewer arms"
    )
    end, actions = horizon + max(delays), [f"play{i}" for i in range(len(arms))]
    yield f"// banditproof-prism version 1. The optimum is {PROPERTY}"
    yield from ("mdp", f'label "done" = t={end};', "", "module clock", f"  t : [0..{end}] init 0;")
    yield from (f"  [{action}] t<{horizon} -> (t'=t+1);" for action in actions)
    yield from (
        f"  [rest] t>={horizon} & t<{end} -> (t'=t+1);",
        f"  [] t={end} -> true;",
        "endmodule",
    )
    rewards = []
    for i, (arm, delay) in enumerate(zip(arms, delays, strict=True)):
        variables, landings = (
            _counting(i, arm, horizon) if _is_counted(arm) else _listing(i, arm, horizon)
        )
        yield from ("", f"module arm{i}", *(f"  {line}" for line in variables))
        yield from (f"  p{i}_{age} : bool init false;" for age in range(1, delay + 1))
        for action in [*actions, "rest"]:
            is_played = str(action == actions[i]).lower()
            ages = [is_played, *(f"p{i}_{age}" for age in range(1, delay + 1))]
            shifts = [f"(p{i}_{age}'={ages[age - 1]})" for age in range(1, delay + 1)]
            lands = ages[-1]
            if lands != "true":
                yield f"  [{action}] !{lands} -> {' & '.join(shifts) or 'true'};"
            for guard, branches, pays in landings if lands != "false" else ():
                updates = (f"{chance} : {' & '.join([to, *shifts])}" for chance, to in branches)
                yield f"  [{action}] {lands} & {guard} -> {' + '.join(updates)};"
                rewards.append(f"  [{action}] {lands} & {guard} : {pays};")
        yield "endmodule"
    yield from ("", "rewards", *rewards, "endrewards")


_Landing = tuple[str, list[tuple[str, str]], str]
"""A guard, each outcome's chance and update, and the expected payment."""


def _real(number: Exact) -> str:
    """Whole numbers are written as decimals, which PRISM's 32-bit integers do not limit."""
    return f"({'/'.join(f'{part}.0' for part in show(number).split('/'))})"


def _is_counted(arm: Arm) -> bool:
    return isinstance(arm.prior, Dirichlet) and (arm.budget is None or arm.budget_rule == "cap")


def _counting(i: int, arm: Arm, horizon: int) -> tuple[list[str], list[_Landing]]:
    """A Dirichlet arm by Bayes' rule in closed form, which shares nothing with the planners."""
    assert isinstance(arm.prior, Dirichlet)
    counts = [f"n{i}_{k}" for k in range(len(arm.prior.outcomes))]
    worths = [_real(arm.bid * outcome) for outcome in arm.prior.outcomes]
    total = f"({_real(sum(arm.prior.weights, ZERO))}+{'+'.join(counts)})"
    chances = [f"({_real(w)}+{n})/{total}" for w, n in zip(arm.prior.weights, counts, strict=True)]
    if arm.budget is not None:
        spent = "+".join(f"{worth}*{n}" for worth, n in zip(worths, counts, strict=True))
        worths = [f"max(0.0, min({worth}, {_real(arm.budget)}-({spent})))" for worth in worths]
    pays = " + ".join(f"{chance}*{worth}" for chance, worth in zip(chances, worths, strict=True))
    branches = [(chance, f"({n}'={n}+1)") for chance, n in zip(chances, counts, strict=True)]
    variables = [f"{n} : [0..{horizon}] init 0;" for n in counts]
    return variables, [(f"{'+'.join(counts)}<{horizon}", branches, pays)]


def _listing(i: int, arm: Arm, horizon: int) -> tuple[list[str], list[_Landing]]:
    """Any other arm, belief by belief."""
    beliefs, landings = Beliefs(arm), []
    numbers, level = {beliefs.start: 0}, [beliefs.start]
    for _ in range(horizon):
        known = len(numbers)
        for belief in level:
            branches = beliefs.branches(belief).values()
            updates = [
                (_real(chance), f"(b{i}'={numbers.setdefault(after, len(numbers))})")
                for chance, _, after in branches
            ]
            pays = sum((chance * paid for chance, paid, _ in branches), ZERO)
            landings.append((f"b{i}={numbers[belief]}", updates, _real(pays)))
            require_room("the PRISM model", len(numbers), MAX_BELIEFS, "Try a shorter horizon")
        if not (level := list(numbers)[known:]):
            break
    return [f"b{i} : [0..{max(1, len(numbers) - 1)}] init 0;"], landings
