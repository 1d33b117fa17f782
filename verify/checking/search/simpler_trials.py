"""The trials that are one step simpler than a given one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice, pairwise

from banditproof.model.exact import ONE
from banditproof.model.execution.tape import outcomes_read
from banditproof.model.execution.timing import landed_by
from banditproof.model.policies.machine import Setting, Steps
from banditproof.model.policies.moves import arm_of, play
from banditproof.model.policies.scripts import Script
from banditproof.model.policies.tree import Act, Flip, Node, Observe, PolicyTree, Stop, children
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.trials import Trial, every_step
from banditproof.verify.witnesses.trees import Total


def size(trial: Trial) -> tuple[int, ...]:
    """Horizon, then delay, then the policy's nodes. The rest only keeps shrinking from circling."""
    policy, setting = trial.policy, (trial.setting.horizon, trial.setting.delay)
    if isinstance(policy, Script):
        nodes = policy.end + len(policy.gates) + len(policy.plays) * (policy.bias != 1)
        arms = _arms_of(policy)
        rest = policy.bias.denominator, len(set(trial.tape)), sum(a != b for a, b in pairwise(arms))
        return *setting, nodes, len(policy.plays), *rest, sum(arms)
    assert isinstance(policy, Total)
    flips = (node.bias.denominator for node in policy.tree.nodes if isinstance(node, Flip))
    acts = (arm_of(node.action) or 0 for node in policy.tree.nodes if isinstance(node, Act))
    return *setting, len(policy.tree.nodes), sum(flips), sum(acts)


def _arms_of(script: Script) -> tuple[int, ...]:
    return tuple(islice(cycle(script.arms), len(script.plays)))


def simpler(examiner: Examiner, trial: Trial) -> Iterator[Trial]:
    policy = trial.policy
    if isinstance(policy, Script):
        return _simpler_scripts(examiner, trial, policy)
    assert isinstance(policy, Total)
    return _simpler_trees(examiner, trial, policy.tree)


def _below(number: int, least: int, *, all_up_to: int) -> list[int]:
    """Smaller numbers to try: the smallest ones, and then ever closer to the number itself."""
    halving = (number - (number >> k) for k in range(1, number.bit_length()))
    return sorted({n for n in (*range(least, all_up_to + 1), *halving) if least <= n < number})


def _chunks(length: int, *periods: int) -> Iterator[tuple[int, int]]:
    """Stretches [start, stop) of 1..length, large ones first, and a bounded number of each size."""
    doublings = range(length.bit_length())
    widths = {length >> k for k in doublings} | {w << k for w in periods for k in doublings}
    widths = {width for width in widths if width <= length}
    for width in sorted(widths, reverse=True):
        starts = range(1, length - width + 2, width)
        for start in starts if len(starts) <= 24 else (*starts[:12], *starts[-12:]):
            yield start, start + width


def _simpler_scripts(examiner: Examiner, trial: Trial, script: Script) -> Iterator[Trial]:
    horizon, delay = trial.setting.horizon, trial.setting.delay
    played = _arms_of(script)

    def variant(
        steps: int, lateness: int, plays: Steps, end: int, arms: tuple[int, ...] = played
    ) -> Trial:
        kept, setting = (
            tuple(sorted({s for s in plays if 1 <= s <= steps})),
            Setting(steps, lateness),
        )
        end, own = (
            max((min(end, steps), *kept)),
            examiner.subject.original(setting, trial.parameters),
        )
        gates = script.gates[: landed_by(kept, end, own.delay)]
        arms = (*arms, *arms[-1:] * len(kept))[: len(kept)] if any(arms[: len(kept)]) else (0,)
        if trial.arms > 1:
            gates = outcomes_read(trial.tape, arms, len(gates), trial.arms)
        return trial._replace(setting=setting, policy=Script(kept, end, gates, script.bias, arms))

    yield trial._replace(policy=replace(script, gates=()))
    for outcome in dict.fromkeys((1, *trial.tape)):
        gates = (outcome,) * len(script.gates)
        yield trial._replace(policy=replace(script, gates=gates), tape=(outcome,))
    for lateness in dict.fromkeys((0, delay)):
        yield variant(max(1, len(script.plays)), lateness, every_step(len(script.plays)), 0)
    for steps in _below(horizon, 1, all_up_to=12):
        for plays in dict.fromkeys([script.plays, every_step(steps), (steps,)]):
            yield variant(steps, delay, plays, script.end if plays is script.plays else 0)
    for lateness in _below(delay, 0, all_up_to=64 if horizon <= 12 else 3):
        yield variant(horizon, lateness, script.plays, script.end)
        for old, new in (delay + 1, lateness + 1), (2 * delay + 1, 2 * lateness + 1):
            moved = [
                (s - 1) // old * new + 1 + min((s - 1) % old, new - 1)
                for s in (horizon, *script.plays)
            ]
            yield variant(min(horizon, max(moved)), lateness, tuple(moved[1:]), 0)
    yield variant(horizon, delay, script.plays, 0)
    for start, stop in _chunks(script.end, delay + 1, 2 * delay + 1):
        width = stop - start
        plays = tuple(s if s < start else s - width for s in script.plays if not start <= s < stop)
        arms = tuple(a for s, a in zip(script.plays, played, strict=True) if not start <= s < stop)
        for steps in horizon - width, horizon:
            yield variant(max(1, steps), delay, plays, script.end - width, arms)
    for start, stop in _chunks(len(script.plays)):
        plays, arms = (each[: start - 1] + each[stop - 1 :] for each in (script.plays, played))
        yield variant(horizon, delay, plays, script.end, arms)
        for arm in range(trial.arms) if any(played) else ():
            arms = (*played[: start - 1], *[arm] * (stop - start), *played[stop - 1 :])
            yield variant(horizon, delay, script.plays, script.end, arms)
    for length in _below(len(script.gates), 1, all_up_to=8):
        yield trial._replace(policy=replace(script, gates=script.gates[:length]))
    for bias in ONE, ONE / 2:
        yield trial._replace(policy=replace(script, bias=bias))


def _simpler_trees(examiner: Examiner, trial: Trial, tree: PolicyTree) -> Iterator[Trial]:
    horizon, delay = trial.setting.horizon, trial.setting.delay

    def variant(changed: PolicyTree, steps: int, lateness: int) -> Trial:
        moved = trial._replace(setting=Setting(steps, lateness), policy=Total(changed))
        return moved._replace(policy=examiner.tree(moved))

    for steps in _below(horizon, 1, all_up_to=12):
        yield variant(tree, steps, delay)
    for lateness in _below(delay, 0, all_up_to=3):
        yield variant(tree, horizon, lateness)
    for index in reversed(range(len(tree.nodes))):
        for node in _simpler_nodes(tree, tree.nodes[index]):
            changed = PolicyTree((*tree.nodes[:index], node, *tree.nodes[index + 1 :]))
            if horizon > 1 and isinstance(tree.nodes[index], Act):
                yield variant(changed, horizon - 1, delay)
            yield variant(changed, horizon, delay)


def _simpler_nodes(tree: PolicyTree, node: Node) -> Iterator[Node]:
    if not isinstance(node, Stop):
        yield from dict.fromkeys([Stop(), *(tree.nodes[child] for child in children(node))])
    if isinstance(node, Act):
        yield from (Act(play(arm), node.then) for arm in range(arm_of(node.action) or 0))
    if isinstance(node, Flip):
        yield replace(node, bias=ONE / 2)
    if isinstance(node, Observe) and len(node.cases) > 2:
        yield from (Observe(tuple(c for c in node.cases if c != case)) for case in node.cases)
