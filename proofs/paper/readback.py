"""Every feasible point of LP1 yields a policy with the point's R and N.

In each place the policy flips one coin for playing and, failing that, one for waiting. By induction
over the places in time order, its chance of making each move is that column's value.
"""

from collections.abc import Callable

from banditproof.model.rules.arithmetic import Scalar, ite, minimum
from banditproof.model.rules.bayes import accumulate
from banditproof.model.rules.flow import move_chance
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.library.sums import summation
from banditproof.proofs.paper.flows import Flows, Weights, both_moves
from banditproof.proofs.trusted import FORWARD_EQUATIONS, SAME_COINS, SHARED_COLUMNS


def _coins(play: Scalar, wait: Scalar, inflow: Scalar) -> tuple[Scalar, Scalar]:
    return move_chance(play, inflow), move_chance(wait, inflow - play)


def _chance_of(plays: Scalar, coins: tuple[Scalar, Scalar]) -> Scalar:
    return ite(plays, coins[0], (1 - coins[0]) * coins[1])


def readback(theory: Theory) -> list[Theorem]:
    flows, arm = Flows(theory), theory.constant("this_arm", INT)
    place, target, plays, n, places = flows.place, flows.target, flows.plays, flows.n, flows.places
    point = theory.function("point", [INT, BOOL], REAL, example=lambda _, plays: ite(plays, 1, 0))
    reach = theory.function("reach", [INT], REAL, example=lambda _: 1)

    def arrivals(name: str, moves: Weights) -> Function:
        def step(this: Function, place: Scalar, target: Scalar) -> Scalar:
            total = this(place, target)
            for plays in False, True:
                chance = flows.arrival(arm, place, plays, target)
                total = accumulate(total, chance, moves(place, plays))
            return total

        return theory.define(name, [COUNT, INT], REAL, empty=0, step=step)

    arriving = arrivals("arriving", point)

    def inflow(place: Scalar) -> Scalar:
        return flows.bound(place) + arriving(places, place)

    def coins(place: Scalar) -> tuple[Scalar, Scalar]:
        return _coins(point(place, True), point(place, False), inflow(place))

    def occupation(place: Scalar, plays: Scalar) -> Scalar:
        return reach(place) * _chance_of(plays, coins(place))

    reaching = arrivals("reaching", occupation)
    row = summation(theory, "row", lambda i, j: both_moves(i, point, flows.row(arm, j)), 1)

    forward = theory.assume(
        "moves lead only to later places",
        implies(target <= place, flows.arrival(arm, place, plays, target) == 0),
    )
    signs = theory.assume("the point has no negative column", point(place, plays) >= 0)
    rows = theory.assume(
        "the point meets each flow row",
        implies(flows.has(target), row(places, target) <= flows.bound(target)),
    )
    equations = theory.assume(
        "reach is the policy's chance of being in each place",
        implies(
            flows.has(target), reach(target) == ite(target == 0, 1, 0) + reaching(places, target)
        ),
    )

    play, wait, supply = theory.variables("play wait inflow", REAL)
    flips = _coins(play, wait, supply)
    two_coins = theory.prove(
        "two coins split an inflow into its columns",
        given={"the columns fit": all_of(play >= 0, wait >= 0, play + wait <= supply)},
        show={
            "they are chances": all_of(*((flip >= 0) & (flip <= 1) for flip in flips)),
            "playing": supply * _chance_of(True, flips) == play,
            "waiting": supply * _chance_of(False, flips) == wait,
        },
    )
    net = theory.induct(
        "a row is what leaves a place, less what arrives",
        on=n,
        given={"the target is a place": target >= 0},
        show=row(n, target)
        == ite(target < n, point(target, False) + point(target, True), 0) - arriving(n, target),
    )
    one_place = theory.prove(
        "in a place reached as often as the point says, the policy moves as the point says",
        given={"it is a place": flows.has(place)},
        show={
            "its coins are chances": all_of(*((c >= 0) & (c <= 1) for c in coins(place))),
            "its moves": implies(
                reach(place) == inflow(place),
                all_of(*(occupation(place, move) == point(place, move) for move in (False, True))),
            ),
        },
        using=[
            two_coins.at(play=point(place, True), wait=point(place, False), inflow=inflow(place)),
            net.at(n=places, target=place),
            rows.at(target=place),
            *(signs.at(plays=move) for move in (False, True)),
        ],
    )
    earlier = theory.induct(
        "only earlier places send anything",
        on=n,
        given={"the target is a place": target >= 0},
        show=all_of(
            *(sent(n, target) == sent(minimum(n, target), target) for sent in (arriving, reaching))
        ),
        step=lambda _, i: [forward.at(place=i, plays=move) for move in (False, True)],
    )

    def in_place(place: Scalar) -> list[Scalar]:
        return [
            earlier.at(n=places, target=place),
            equations.at(target=place),
            one_place.at(place=place),
        ]

    agree = theory.induct(
        "the first n places send on what the point says",
        on=n,
        given={"there are that many places": n <= places},
        show=reaching(n, target) == arriving(n, target),
        step=lambda hypothesis, i: [hypothesis(i, target=i), *in_place(i)],
    )
    same_moves = theory.prove(
        "the policy's occupation measure is the point",
        given={"it is a place": flows.has(place)},
        show=all_of(*(occupation(place, move) == point(place, move) for move in (False, True))),
        using=[agree.at(n=places, target=place), *in_place(place)],
    )

    def same(name: str, weights: Callable[[Scalar], Weights]) -> Scalar:
        of_policy = summation(
            theory, f"{name}_of_policy", lambda i: both_moves(i, occupation, weights(arm))
        )
        of_point = summation(
            theory, f"{name}_of_point", lambda i: both_moves(i, point, weights(arm))
        )
        return of_policy(n) == of_point(n)

    totals = theory.induct(
        "the policy has the point's R and N",
        on=n,
        given={"there are that many places": n <= places},
        show={"R": same("reward", flows.gain), "N": same("plays", flows.cost)},
        step=lambda _, i: [same_moves.at(place=i)],
        trusting=[SHARED_COLUMNS, SAME_COINS, FORWARD_EQUATIONS],
    )
    return [one_place, same_moves, totals]
