"""Several cases of one edge, from Z3: small, on each boundary, large, very large and negative.

No invariant is assumed. The interpreter claims to be exact in every state, reachable or not.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random

from banditproof.proofs.symbolic.crosscheck.recording import Recording
from banditproof.proofs.symbolic.crosscheck.sparse_world import (
    LARGEST,
    Course,
    SparseWorld,
    TooLargeError,
)
from banditproof.proofs.symbolic.inference.worlds import Moment
from banditproof.proofs.symbolic.logic.facts import MULTIPLICATION, declarations, facts_about
from banditproof.proofs.symbolic.logic.session import EFFORTS, Session
from banditproof.proofs.symbolic.logic.terms import (
    TRUE,
    Formula,
    Node,
    Term,
    apply,
    at,
    atoms,
    every,
    ite,
    of_monomial,
    term,
    within,
)
from banditproof.proofs.symbolic.logic.vocabulary import (
    COUNTS,
    DELAY,
    END,
    HORIZON,
    STEPS,
    UNIT,
    added,
    counts,
    indicator,
)
from banditproof.proofs.symbolic.python import queues
from banditproof.proofs.symbolic.python.values import Flag, Number, Queue, Simulated, Value
from banditproof.proofs.symbolic.system.edges import Edge

SPELLED_OUT = 6
"""So many items of a queue are counted one by one. The rest are guessed to be like the next."""

SIZES = 80, 5_000, LARGEST
"""An edge is run with the first of these limits on its sizes that it can meet."""

SCALES = (1, 9), (1_000, 5_000), (2**40, 2**41), (2**70, 2**90)
BOUNDARY_CASES, TRIES, LONGEST_POWER = 8, 6, 130
QUICK = (EFFORTS[0] // 5,)


class Models:
    """`recordings` are of the making of the policy and then, if the edge is in one, of a step."""

    def __init__(
        self, session: Session, edge: Edge, recordings: Sequence[Recording], random: Random
    ) -> None:
        self._session, self._edge, self._random = session, edge, random
        self._runs, self._own = recordings[-1].runs, recordings[-1]
        held = [value for each in recordings for _, value in each.places.values()]
        self._queues = {
            value.item.atom.op: value
            for value in held
            if isinstance(value, Queue) and value.item.atom is not None
        }
        self._sizes = [size for each in recordings for size in each.path.sizes]
        self._sizes += [size for value in held for size in self._sizes_in(value)]
        names = [*(edge.assumed[-1].variables if edge.assumed else ())]
        names += [f"coin {number}" for number in range(self._own.flips)]
        self._names = [name for name in names if name not in self._queues]
        self._variables = list(map(apply, self._names))
        nodes: list[Node] = [*edge.conditions, *self._sizes, *self._variables]
        nodes += [*self._runs.totals, *self._runs.made(STEPS)]
        self._guesses = [self._guess(each) for each in atoms(*nodes) if each.op == "count"]
        real = [*self._real_states(held, atoms(*nodes, *self._guesses))]
        real += [rounds >= 0 for each in recordings for rounds in each.rounds]
        facts = facts_about([*nodes, *self._guesses, *real])
        self._atoms = atoms(*nodes, *self._guesses, *real, *facts)
        self._formulas = [*edge.conditions, *real, *facts, *self._powers()]
        self.is_impossible = False

    def _sizes_in(self, value: object) -> Iterator[Term]:
        if isinstance(value, Queue):
            yield value.length
        elif isinstance(value, Simulated) and not value.stopped:
            fed = added(self._runs.fed(value.steps))
            yield from (added(self._runs.asked(value.steps)) - fed, added(value.deposits) - fed)

    def _real_states(self, held: Sequence[object], known: Sequence[Node]) -> Iterator[Formula]:
        """What is true of the variables of any state that Python can hold."""
        for value in (each for each in held if isinstance(each, Number)):
            place = queues.place_of(value)
            yield value.bottom >= 1 if place is None else place >= 0
        for item in (each for each in known if each.op in self._queues):
            yield queues.is_a_code(self._queues[item.op].sorts, apply(item.op, *item.args))

    @staticmethod
    def _guess(count: Node) -> Formula:
        length, test = count.args
        first = (indicator((length > k) & at(test, term(k))) for k in range(SPELLED_OUT))
        rest = ite((length > SPELLED_OUT) & at(test, term(SPELLED_OUT)), length - SPELLED_OUT, 0)
        return of_monomial((count,)).equals(added(first) + rest)  # type: ignore[arg-type]

    def _powers(self) -> Iterator[Formula]:
        for power in (each for each in self._atoms if each.op == "power"):
            exponent, value = power.args[0], of_monomial((power,))
            yield from (~exponent.equals(k) | value.equals(2**k) for k in range(LONGEST_POWER))

    def cases(self) -> list[Moment]:
        """If there are none, `is_impossible` says whether there can be any."""
        everything = [*self._formulas, *self._atoms]
        opening = declarations(everything, MULTIPLICATION)
        with self._session.given(opening + _asserted(self._formulas)):
            for limit, guesses in self._limits():
                with self._session.given(_asserted([*(n <= limit for n in self._sizes), *guesses])):
                    is_met = self._session.ask((), EFFORTS[:3]) == "sat"
                    if is_met and (found := list(self._cases(limit))):
                        return found
            self.is_impossible = self._session.ask((), EFFORTS[:3]) == "unsat"
        return []

    def _limits(self) -> Iterator[tuple[int, Sequence[Formula]]]:
        yield from ((limit, self._guesses) for limit in SIZES)
        if self._guesses:
            yield from ((SPELLED_OUT + 1, self._guesses), (SIZES[0], ()))

    def _cases(self, limit: int) -> Iterator[Moment]:
        random, untried = self._random, self._boundaries()
        for number in range(BOUNDARY_CASES):
            if not (
                untried and (moment := self._case([*untried, *self._setting(SCALES[0])], limit))
            ):
                break
            yield moment
            left = [wish for wish in untried if not moment[wish]]
            if left == untried and number >= 2:  # the rest may be impossible on this edge
                break
            untried = left[1:] + left[:1]
        free = [each for each in self._variables if each not in self._sizes]
        free += [of_monomial((each,)) for each in self._atoms if each.op in ("original", "outcome")]
        for scale in SCALES if limit <= SIZES[0] else SCALES[:1]:
            wishes = [each >= random.randint(*scale) for each in (HORIZON, END, *free)]
            wishes += [size >= random.randint(0, min(scale[0] + 5, 70)) for size in self._sizes]
            yield from filter(None, [self._case([*self._setting(scale), *wishes], limit)])
        if signed := [apply(name) for name in self._names if "." in name]:
            wishes = [each <= -random.randint(*random.choice(SCALES)) for each in signed]
            yield from filter(None, [self._case([*self._setting(SCALES[0]), *wishes], limit)])

    def _setting(self, scale: tuple[int, int]) -> list[Formula]:
        """Most products have one of these as a factor, so fixing them keeps a question easy."""
        random = self._random
        delay = random.randint(*random.choice([scale, SCALES[0]]))
        return [DELAY.equals(delay), UNIT.equals(random.choice([1, 1, 2, 3]))]

    def _boundaries(self) -> list[Formula]:
        """That a test of the edge only just holds, or that a part of one only just falls.

        The tests within a value that is never used count too, since Python might use it.
        """
        edge, setup = self._edge, self._own.setup if self._own.origin else None
        own = edge.conditions[len(setup.conditions) if setup else 0 :]
        values = (each.value for made in self._own.evaluations.values() for each in made)
        computed = dict.fromkeys(node for node in map(_node_of, values) if node is not None)
        tests = [each for node in (*computed, *own, *edge.values.values()) for each in within(node)]
        known, wishes = {*self._atoms}, list[Formula]()
        for test in dict.fromkeys(each for each in reversed(tests) if isinstance(each, Formula)):
            if test.op in (">=", "=") and known.issuperset(atoms(test)):
                is_certain = test in own
                gaps = (0,) if is_certain else (0, -1) if test.op == ">=" else (1, -1)
                if test.op == "=" and not is_certain and ~test not in own:  # it is within a value
                    wishes.append(test)
                wishes += [test.args[0].equals(gap) for gap in gaps]
        return [wish for wish in dict.fromkeys(wishes) if wish not in own]

    def _case(self, wishes: Sequence[Formula], limit: int) -> Moment | None:
        """A case that grants many of these wishes. In a conflict, the later ones give way."""
        session, names = self._session, [f"wish{number}" for number in range(len(wishes))]
        stated = (
            f"(declare-const {name} Bool)(assert (=> {name} {wish}))"
            for name, wish in zip(names, wishes, strict=True)
        )
        with session.given("".join(stated)):
            for _ in range(TRIES):
                if (answer := session.ask(names, QUICK)) == "sat":
                    return self._moment(limit)
                core = {*session.core()} if answer == "unsat" else {*names}
                conflict = [name for name in names if name in core]
                names = [name for name in names if name not in conflict[len(conflict) // 2 :]]
            if session.ask(names[: len(names) // 4], QUICK) == "sat" or session.ask() == "sat":
                return self._moment(limit)
        return None

    def _moment(self, limit: int) -> Moment | None:
        """`None` if it is no case of the edge, since the solver had a count or a power wrong."""
        values, arms, random = self._values, self._runs.arms, self._random
        horizon, delay, end, unit = values([HORIZON, DELAY, END, UNIT])
        tape = [random.randint(0, 4 * unit) for _ in range(23)]
        world = SparseWorld(horizon, delay, tape, unit, random, end=end)
        for who in COUNTS:
            steps = dict.fromkeys(each.args[0] for each in self._atoms if each.op == who)
            rows = (values([step, *counts(who, step, arms)]) for step in steps)
            world.courses[who] = Course({step: tuple(plays) for step, *plays in rows}, arms)
        world.entries = self._function("outcome")
        variables: dict[str, object] = dict(zip(self._names, values(self._variables), strict=True))
        for name, queue in self._queues.items():
            variables[name] = self._items(name, queue)
        moment, conditions = Moment(world, variables), self._edge.conditions
        with suppress(TooLargeError):
            if all(moment[size] <= limit for size in self._sizes) and moment[every(conditions)]:
                return moment
        return None

    def _items(self, name: str, queue: Queue) -> list[int]:
        known, (length,) = self._function(name), self._values([queue.length])
        others = [known[SPELLED_OUT]] if self._guesses and SPELLED_OUT in known else []
        codes = others or queues.some_codes(queue.sorts)
        return [known.get(place, self._random.choice(codes)) for place in range(length)]

    def _function(self, name: str) -> dict[int, int]:
        """The model's values of a function, at the arguments that the edge speaks of."""
        given = [each for each in self._atoms if each.op == name]
        places, found = self._values([each.args[0] for each in given]), self._values(given)
        return dict(zip(places, found, strict=True))

    def _values(self, nodes: Sequence[Node]) -> list[int]:
        return self._session.values([node.text for node in nodes])


def _node_of(value: Value) -> Node | None:
    if isinstance(value, Number | Flag):
        return value.top if isinstance(value, Number) else value.formula
    return None


def _asserted(formulas: Sequence[Formula]) -> str:
    return "".join(f"(assert {each})" for each in formulas if each is not TRUE)
