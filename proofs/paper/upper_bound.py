"""LP1 ≥ OPT, in the form in which it is used.

`solve` reports LP1's value only with duals that the certificate checker has accepted: a value for
each place, and a price for a play. Their objective is that value, and it bounds every policy.
"""

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import INT, REAL, Theorem, Theory, implies
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Indexed
from banditproof.proofs.paper.feasibility import Feasibility
from banditproof.proofs.paper.flows import Flows, Weights, both_moves
from banditproof.proofs.paper.policies import GlobalPolicy, Setting
from banditproof.proofs.paper.tapes import Tapes


def upper_bound(theory: Theory) -> list[Theorem]:
    tapes = Tapes(Worlds(theory))
    return [weak_duality(Flows(tapes), GlobalPolicy(Setting(tapes), "policy"))[1]]


def weak_duality(flows: Flows, policy: GlobalPolicy) -> tuple[Scalar, Theorem]:
    """The objective of the duals, and the theorem that the policy earns no more."""
    theory, rival, scale = (
        flows.theory,
        Feasibility(flows, policy),
        flows.tapes.worlds.algebra.scale,
    )
    kind, place, plays, places = flows.kind, flows.place, flows.plays, flows.places
    price = theory.constant("price", REAL, example=1)
    value = theory.function("dual", [INT, INT], REAL, example=lambda *_: 0)
    point, copies = rival.point(kind), flows.copies(kind)

    def priced(total: Indexed = places) -> Weights:
        return lambda *column: total(lambda q: flows.row(kind, q)(*column) * value(kind, q))

    def surplus(place: Scalar, plays: Scalar) -> Scalar:
        return copies * (flows.gain(kind)(place, plays) - price * flows.cost(kind)(place, plays))

    def cell(place: Scalar, target: Scalar) -> Scalar:
        return both_moves(place, point, flows.row(kind, target)) * value(kind, target)

    def supplied(kind: Scalar, total: Indexed = places) -> Scalar:
        return total(lambda target: value(kind, target) * flows.bound(target))

    signs = theory.assume("no dual is negative", (price >= 0) & (value(kind, place) >= 0))
    covers = theory.assume(
        "no column earns more than the duals charge for it",
        implies(
            flows.kinds.has(kind) & places.has(place),
            surplus(place, plays) <= priced()(place, plays),
        ),
    )
    is_a_kind = {"it is a kind": flows.kinds.has(kind)}
    column = theory.prove(
        "a place earns at most what its columns are charged",
        given={**is_a_kind, "it is a place": places.has(place)},
        show=both_moves(place, point, surplus) <= places(lambda target: cell(place, target)),
        using=[
            *(each.at(plays=move) for each in (covers, rival.signs) for move in (False, True)),
            *(scale(point(place, m), surplus(place, m), priced()(place, m)) for m in (False, True)),
            *places.termwise(
                lambda total: (
                    both_moves(place, point, priced(total)) == total(lambda q: cell(place, q))
                )
            ),
        ],
    )
    target = flows.target
    activity = flows.product(point, flows.row(kind, target))
    row = theory.prove(
        "a row collects at most the value of its bound",
        given={**is_a_kind, "it is a place": places.has(target)},
        show=places(lambda p: cell(p, target)) <= value(kind, target) * flows.bound(target),
        using=[
            *(rival.rows, signs.at(place=target)),
            scale(value(kind, target), activity, flows.bound(target)),
            *places.termwise(
                lambda total: (
                    total(lambda p: cell(p, target))
                    == value(kind, target) * flows.product(point, flows.row(kind, target), total)
                )
            ),
        ],
    )

    def net(total: Indexed | None = None) -> Scalar:
        gain, cost = (flows.product(point, each(kind), total) for each in (flows.gain, flows.cost))
        return copies * gain - price * (copies * cost)

    one_kind = theory.prove(
        "weak duality, for one kind",
        given=is_a_kind,
        show=net() <= supplied(kind),
        using=[
            *(flows.counts, places.swaps(places, cell)),
            *places.termwise(
                lambda total: net(total) <= total(lambda p: places(lambda q: cell(p, q))),
                lambda p: [column.at(place=p)],
            ),
            *places.termwise(
                lambda total: (
                    total(lambda q: places(lambda p: cell(p, q))) <= supplied(kind, total)
                ),
                lambda q: [row.at(target=q)],
            ),
        ],
    )
    objective = flows.kinds(supplied) + price * policy.horizon
    return objective, theory.prove(
        "no policy earns more than LP1's dual objective",
        show=flows.arms(policy.reward) <= objective,
        using=[
            *(rival.same_reward, rival.plays_fit, flows.counts, signs),
            scale(price, flows.whole(rival.point, flows.cost), policy.horizon),
            *flows.kinds.termwise(
                lambda total: (
                    flows.whole(rival.point, flows.gain, total)
                    - price * flows.whole(rival.point, flows.cost, total)
                    <= total(supplied)
                ),
                lambda g: [one_kind.at(kind=g)],
            ),
        ],
    )
