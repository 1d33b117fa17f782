"""Compaction's own `plan` method on terms. Its loop reads one of the original's blocks a round."""

from typing import Any, NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, negation
from banditproof.model.transformations.block_player import Plan
from banditproof.proofs.kernel import BOOL, COUNT, INT, Theory
from banditproof.proofs.kernel.branching import branched, merged
from banditproof.proofs.paper.ledger import Entries, Ledgers
from banditproof.proofs.paper.plans import MemoryInTerms, PlanInTerms, Player, in_terms
from banditproof.proofs.stand_ins.clock import Simulated
from banditproof.proofs.stand_ins.loops import Again, Loop
from banditproof.proofs.stand_ins.original import COIN, require


class Books(NamedTuple):
    """Compaction's memory is the ledger. The counts are for the proof alone."""

    ledger: Scalar
    is_dropped: Scalar
    """Whether the code has let go of the ledger, as it may in its final plan."""
    read: Scalar
    """The original's blocks that have been read."""
    sparse: Scalar
    """Those of them that have plays, and are not dense."""


class Scan(NamedTuple):
    """The loop after some rounds. Until it has returned, its plan is an empty block."""

    plan: PlanInTerms
    returned: Scalar
    raises: Scalar


class Scanning(MemoryInTerms):
    """`after(n, steps, deposits, books)` is the loop after n rounds, from these arguments."""

    def __init__(self, theory: Theory, player: Player, ledgers: Ledgers) -> None:
        self.player, self.ledgers, self._original = player, ledgers, player.clock.original
        self._loop = Loop(
            type(player.real).plan,
            "simulation ledger",
            size_class=self._size_class,
            _spend=self._spend,
        )
        self.kind = Books(ledgers.shape, BOOL, INT, INT)
        self.scans = Scan(PlanInTerms(INT, BOOL, INT, self.kind), BOOL, BOOL)
        self.rounds = 1 + self._original.horizon
        """Enough for the loop to return, as the proof has to show."""
        takes = [self.scans, INT, INT, self.kind]
        self.round = self._original.hidden(theory, "round", takes, self.scans, self._advance)
        self.after = self._original.define(
            theory,
            "scan",
            [COUNT, INT, INT, self.kind],
            self.scans,
            empty=lambda *entry: Scan(merged(lambda: self._enter(*entry)), False, False),
            step=lambda this, n, *entry: self.onward(this(n, *entry), *entry),
        )

    def as_terms(self, memory: Any) -> Books:
        if isinstance(memory, Books):
            return memory
        return Books(self.ledgers.as_term(memory), False, 0, 0)

    def plan(self, player: Any, simulation: Simulated, memory: Books) -> Plan:
        plan, returned, raises = self.after(
            self.rounds, simulation.steps, simulation.deposits, memory
        )
        require(returned & negation(raises | memory.is_dropped))
        after: Any = Simulated(self._original, plan.steps, simulation.deposits)
        return Plan(after, None if plan.continuous else plan.size, plan.memory)

    def _size_class(self, size: Scalar) -> Scalar:
        require(size >= 1)
        return self.ledgers.classes.level(size)

    def _spend(self, ledger: Any, level: Scalar) -> tuple[Entries, Scalar]:
        after, served = self.ledgers.spend(self.ledgers.as_term(ledger), level)
        return Entries(self.ledgers.shape, after), served

    def _arguments(self, steps: Scalar, deposits: Scalar, books: Books) -> tuple[Any, ...]:
        ledger = Entries(self.ledgers.shape, books.ledger)
        return self.player.real, Simulated(self._original, steps, deposits), ledger, COIN

    def _enter(self, steps: Scalar, deposits: Scalar, books: Books) -> PlanInTerms:
        simulation, ledger = self._loop.enter(*self._arguments(steps, deposits, books)).carried
        books = books._replace(ledger=self.ledgers.as_term(ledger))
        return in_terms(Plan(simulation, 0), books)

    def onward(self, scan: Scan, *entry: Scalar) -> Scalar:
        """One more round, unless the loop is over."""
        return ite(scan.returned | scan.raises, scan, self.round(self.rounds, scan, *entry))

    def _advance(self, scan: Scan, steps: Scalar, deposits: Scalar, books: Books) -> Scan:
        original, old = self._original, scan.plan

        def one_round() -> tuple[PlanInTerms, bool]:
            arguments = self._arguments(steps, deposits, books)
            arguments[1].taken()
            carried = self._arguments(old.steps, deposits, old.memory)[1:3]
            result = self._loop.resume(*arguments, carried=carried)
            goes_on = isinstance(result, Again)
            plan = Plan(result.carried[0], 0, result.carried[1]) if goes_on else result
            if plan.memory is None:
                return in_terms(plan, old.memory._replace(is_dropped=True)), True
            ledger = self.ledgers.as_term(plan.memory)
            return in_terms(plan, old.memory._replace(ledger=ledger)), not goes_on

        (new, returned), raises = branched(one_round)
        has_plays = original.count(new.steps) > original.count(old.steps)
        counted = new.memory._replace(
            read=old.memory.read + ite(old.steps < original.last, 1, 0),
            sparse=old.memory.sparse + ite(has_plays & negation(new.continuous), 1, 0),
        )
        return Scan(new._replace(memory=counted), returned, raises)
