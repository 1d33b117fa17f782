"""How each solver reads an LP file, and the programs that one file can therefore stand for."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.files.documents import FilePath, located, read_text
from banditproof.model.lp.formats.loading import Choices, LpFile, is_cplex, parse_lp
from banditproof.model.lp.formats.reading import CHOICES, Reading
from banditproof.verify.auditing.lp.causes import Neighbour

READINGS: dict[str, dict[str, str]] = {
    "highs": {
        "infinity": "1e20",
        "negative-upper": "zero",
        "later-sets": "merged",
        "repeated-bound": "first",
        "binary-bounds": "kept",
    },
    "glpk": {
        "infinity": "never",
        "negative-upper": "zero",
        "objective-rhs": "as-written",
        "integer-upper": "one",
        "binary-bounds": "kept",
    },
    "cbc": {"late-free": "lower-side"},
    "scip": {
        "infinity": "1e20",
        "negative-upper": "zero",
        "repeated-bound": "last",
        "late-free": "lower-side",
    },
    "soplex": {
        "infinity": "1e100",
        "negative-upper": "zero",
        "integer-upper": "one",
        "repeated-bound": "last",
        "bounds-only": "ignored",
    },
    "glop": {
        "infinity": "never",
        "negative-upper": "zero",
        "later-sets": "merged",
        "repeated-bound": "last",
    },
    "gurobi": {
        "infinity": "1e20",
        "later-sets": "merged",
        "repeated-bound": "first",
        "late-free": "lower-side",
        "bounds-only": "ignored",
    },
    "lp_solve": {"integer-upper": "infinite", "later-sets": "merged", "repeated-bound": "last"},
    "scipy": {"infinity": "1e20"},
    "esolver": {"infinity": "never", "repeated-bound": "first"},
}
"""Where a solver departs from our defaults on a point that the format leaves open, as found by
running it. To drop a number, a sense or a name that the file plainly gives is no reading, and is
not here."""

_ONLY_IN_MPS = "negative-upper", "repeated-bound"
"""The LP format has rules for these."""

_USUAL = {
    point: CHOICES[point][0]
    for point in (
        *("objective-rhs", "negative-upper", "infinity", "later-sets"),
        *("late-free", "binary-bounds", "bounds-only"),
    )
}
"""How a solver that reads files takes these points, unless `READINGS` says otherwise."""

_UNSEEN: dict[str, tuple[str, ...]] = {
    "lp_solve": ("negative-upper", "late-free", "binary-bounds"),
    "esolver": ("late-free", "binary-bounds"),
}
"""Where its versions differ, or we have not seen what it does. These points stay open."""

BLIND = {"sense-comment": "ignored", "constant-comment": "ignored", "lone-upper": "zero"}
"""How every solver reads what only a comment or a writer's habit tells."""

_RESTATED: dict[str, tuple[str | None, ...]] = {
    "bounds-only": ("soplex", "gurobi", "esolver", None),
    "objective-rhs": ("lp_solve", None),
}
"""The writers whose solutions may have either reading of a point that moves no optimal point."""


class LpSource:
    """An LP file, and the readings that the user has chosen, which always stand."""

    def __init__(self, path: FilePath, chosen: Mapping[str, str] | None, relax: bool) -> None:
        self.path, self.chosen, self.relax = path, Reading.of(chosen).chosen, relax
        self.maximize = False
        """Whether the solver is known to have been told to, apart from the file."""
        with located(path):
            self.text = read_text(path)
            self.is_cplex = is_cplex(self.text, path)

    def _is_open(self, point: str) -> bool:
        return not (self.is_cplex and point in _ONLY_IN_MPS)

    def read(self, solver: str | None, **changes: str) -> LpFile:
        """Read the file as that solver does. An unknown one has the readings of `load_lp`."""
        usual = _USUAL if solver in READINGS and solver != "scipy" else {}
        own = {
            point: choice
            for point, choice in (usual | READINGS.get(solver or "", {})).items()
            if self._is_open(point) and point not in _UNSEEN.get(solver or "", ())
        }
        reading = own | self.chosen | changes
        file = parse_lp(self.text, cplex=self.is_cplex, reading=reading, relax=self.relax)
        return (
            replace(file, program=replace(file.program, maximize=True)) if self.maximize else file
        )

    def restatements(
        self, writer: str | None, file: LpFile, **made: str
    ) -> Iterator[tuple[Choices, LpFile]]:
        """The file, and then each program with the same optimal points that its solver may have
        had: with another constant, with no unused columns, or as the minimum that is written."""
        ways = {"constant-comment": CHOICES["constant-comment"]}
        ways |= {p: CHOICES[p][:2] for p, writers in _RESTATED.items() if writer in writers}
        ways = {p: ways[p] for p in file.points if p in ways and p not in self.chosen | made}
        if file.points.get("sense-comment") == "negated":
            ways["sense-comment"] = "negated", "ignored"
        orders = (sorted(ways[p], key=file.points[p].__ne__) for p in ways)
        for picked in product(*orders):
            changes = {p: c for p, c in zip(ways, picked, strict=True) if c != file.points[p]}
            with suppress(InputError):
                yield changes, self.read(writer, **made | changes) if changes else file

    def misreadings(self, solver: str | None, file: LpFile, **changes: str) -> Iterator[Neighbour]:
        """Other programs in the same columns, by one change of reading, fair or not."""
        program = file.program
        for point in file.points:
            for choice in CHOICES[point]:
                with suppress(InputError):
                    other = self.read(solver, **changes | {point: choice}).program
                    words = f"if the file were read with {point}={choice}"
                    if other.constant != program.constant:
                        words += (
                            f", which makes the objective's constant {exact.brief(other.constant)}"
                        )
                    if other != program and len(other.columns) == len(program.columns):
                        yield words, other
