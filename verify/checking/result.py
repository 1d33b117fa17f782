"""The result of a check or a proof of a contract, with its text and its JSON form."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from banditproof.model.exact import show
from banditproof.verify.checking.evidence import BestFactors, Obstacle, Part, Proved, Refutation
from banditproof.verify.columns import WIDTH, Row, grid, labelled, wrapped
from banditproof.verify.contracts.clauses import arms_chosen
from banditproof.verify.verdicts import Result, Verdict


class Searched(NamedTuple):
    """A search that found no counterexample."""

    scope: str
    parts: tuple[Part, ...]
    total: Part
    advice: str = ""
    """What to try, if it was not finished."""


@dataclass(frozen=True, kw_only=True, repr=False)  # a notebook would show a repr of its own
class ContractResult(Result):
    """The `Result` of `check`, `prove` or `replay`. What does not apply to it is `None`."""

    refutation: Refutation | None = None
    replay_with: str | None = None
    """The command that replays the witness."""
    search: Searched | None = None
    proof: Proved | None = None
    """A check may come upon one too, although only `prove` gives the verdict `proved`."""
    claimed: tuple[str, ...] = ()
    """If the verdict is `proved`, the contract in words."""
    obstacle: Obstacle | None = None
    tightest: BestFactors | None = None
    warnings: tuple[str, ...] = ()

    @property
    def explanation(self) -> str:
        return "\n\n".join(self._paragraphs())

    def _paragraphs(self) -> Iterator[str]:
        if self.refutation:
            yield str(self.refutation.account)
            if self.replay_with:
                yield f"  replay with: {self.replay_with}"
        elif self.obstacle:
            yield labelled(
                self._obstacle_rows(self.obstacle, "no proof", self.obstacle.cause), WIDTH
            )
        elif self.search:
            advice = [f"try {self.search.advice}"] if self.search.advice else []
            yield "\n".join(wrapped("  ", words) for words in (self.scope, *advice))
            parts = self.search.parts
            yield grid(((f"{p.name:<13}", f"{p.scope}\n{_counts(p)}") for p in parts), WIDTH)
            if self.proof:
                yield "  It also has a proof for every size, which `banditproof prove` shows."
        elif self.proof:
            yield labelled([*self._claimed_rows(), ("for", self.scope)], WIDTH)
            yield "\n".join(_invariant_lines(self.proof))
            trusted = labelled((("trusted", step) for step in self.trusted), WIDTH)
            yield "\n".join([*(f"  {check}" for check in self.proof.checks()), trusted])
        else:
            yield f"  {self.scope}"
        if self.warnings:
            yield "\n".join(f"  warning: {words}" for words in self.warnings)
        if self.tightest:
            yield "\n".join(_factor_lines(self.tightest))

    def rows(self) -> Iterator[Row]:
        """What a page tabulates under the scope, which they do not repeat."""
        yield from self._claimed_rows()
        if self.refutation:
            account = self.refutation.account
            yield from [("claimed", account.claimed), ("found", account.found)]
            yield from [("arms", account.arms), *account.notes]
        if self.replay_with:
            yield "replay with", self.replay_with
        if self.obstacle:
            yield from self._obstacle_rows(self.obstacle, "where", "")
        elif self.search and self.search.advice:
            yield "try", self.search.advice
        if self.search and self.proof:
            yield "proof", f"`banditproof prove` shows one, for {self.proof.scope}"
        yield from (("warning", words) for words in self.warnings)

    def _claimed_rows(self) -> Iterator[Row]:
        return (("" if place else "claimed", words) for place, words in enumerate(self.claimed))

    def _obstacle_rows(self, obstacle: Obstacle, label: str, cause: str) -> Iterator[Row]:
        goal = None if obstacle.goal == self.claim else obstacle.goal
        if words := ": ".join(filter(None, [goal, obstacle.place, cause])):
            yield label, words
        if obstacle.state:
            values = ", ".join(f"{name}={value}" for name, value in obstacle.state.items())
            yield "state", f"{obstacle.when}: {values}" if obstacle.when else values
        if obstacle.advice:
            yield "try", obstacle.advice
        if self.search:
            yield "searched", f"with no counterexample: {self.search.scope}"

    @property
    def details(self) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        if self.refutation:
            keys["counterexample"] = _counterexample_json(self.refutation)
        if self.search:
            parts = self.search.parts
            keys["parts"] = [{"name": p.name, "scope": p.scope, **p.counts()} for p in parts]
            keys |= self.search.total.counts()
            del keys["outside"]
        if self.proof and self.verdict is Verdict.PROVED:
            keys |= {"claimed": list(self.claimed)} | _proof_json(self.proof)
        elif self.proof:
            keys["proof"] = {"scope": self.proof.scope, "trusted": self.proof.trusted}
        if self.obstacle:
            keys["obstacle"] = self.obstacle._asdict() | {"state": dict(self.obstacle.state or {})}
        if self.tightest:
            keys["tightest"] = [each.to_json() for each in self.tightest.found]
        return keys | {"warnings": list(self.warnings)} | super().details


def _counts(part: Part) -> str:
    words = f"{part.cases:,} cases met the premises, {part.changed:,} changed"
    if part.outside:
        words += f", {part.outside:,} left out"
    if part.leads:
        leads = "1 lead" if part.leads == 1 else f"{part.leads:,} leads"
        words += f"\n{leads}, {part.cleared:,} cleared"
    if part.held:
        words += f", {part.held:,} held on likely arms"
    if part.too_large:
        words += f", {part.too_large:,} too large to evaluate"
    return words


def _invariant_lines(proof: Proved) -> Iterator[str]:
    for each in proof.assertions:
        yield f"  invariant {each.where}:"
        yield from (f"    {clause}" for clause in each.clauses or ["(nothing more is needed)"])
        if each.decreases:
            yield f"    each round lowers {each.decreases}"


def _factor_lines(best: BestFactors) -> Iterator[str]:
    for each in best.found:
        yield f"  {each.title} is {each.value} for {each.scope}"
        if each.example:
            yield f"    {each.example}"
    if not best.found:
        yield f"  {best.why_none}"


def _counterexample_json(refutation: Refutation) -> dict[str, Any]:
    case, violation = refutation.case, refutation.violation
    sides = {key: getattr(violation, key) for key in ("found", "factor", "original", "allowance")}
    keys = {
        "breaks": violation.kind,
        **{key: show(value) for key, value in sides.items() if value is not None},
        "found_is": violation.found_is,
        "horizon": case.horizon,
        "delay": case.setting.delay,
        "nodes": len(case.policy.nodes),
        "arm": refutation.account.arms,
        "arms": arms_chosen(case.parameters),
    }
    return {key: value for key, value in keys.items() if value is not None}


def _proof_json(proof: Proved) -> dict[str, Any]:
    keys = "obligations", "runs", "paths", "path_cases", "invariants", "rechecked"
    document = {key: getattr(proof, key) for key in keys}
    return document if proof.cvc5 is None else document | {"cvc5": asdict(proof.cvc5)}
