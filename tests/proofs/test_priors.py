"""The proofs about priors are about the real code: bugs stop them, and real runs bear them out."""

import operator
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import pytest
import z3
from naive_arms import IID_LAWS
from planting import planted_copy
from proving import first_open

from banditproof.model import Bernoulli, Beta, Categorical, Dirichlet, Mixture
from banditproof.model.arms import priors
from banditproof.proofs.kernel import KernelError, Theory
from banditproof.proofs.paper import martingale, posteriors


@pytest.fixture
def plant(tmp_path, monkeypatch):
    def change(right, wrong):
        module = planted_copy(priors, right, wrong, tmp_path, monkeypatch)
        monkeypatch.setattr(posteriors, "priors", module)
        monkeypatch.setattr(martingale, "Beta", module.Beta)
        monkeypatch.setattr(martingale, "Bernoulli", module.Bernoulli)

    return change


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("claim", "right", "wrong"),
    [
        ("beta", "__init__((b, a))", "__init__((a, b))"),
        ("beta", "index == observed", "index != observed"),
        ("dirichlet", "index == observed", "(index == observed) & (index < 7)"),
        slow("dirichlet", "index == observed", "index == 0"),
        slow("dirichlet", "node[observed]", "node[0]"),
        slow("dirichlet", "total = sum(node, ZERO)", "total = sum(self.weights, ZERO)"),
        slow("dirichlet", "exact.positive(weight", "exact.non_negative(weight"),
        slow("dirichlet", "return self.weights", "return tuple(w + 1 for w in self.weights)"),
        slow("dirichlet", "len(set(outcomes)) != count", "len(set(outcomes)) > count"),
        slow("dirichlet", "len(outcomes) != count", "len(outcomes) < count"),
        slow("dirichlet", "(branch.chance, branch.outcome)", "(branch.chance, branch.chance)"),
        slow("mixture", "(1 - success, success)", "(success, 1 - success)"),
        slow("mixture", "if chance > 0", "if chance >= 0"),
        slow("mixture", "if total != 1", "if total > 1"),
        slow("mixture", "if weight > 0", "if 2 * weight > 1"),
        ("mixture", "reweigh(weight, table[outcome].chance)", "weight"),
        slow("mixture", "reweigh(weight, table[outcome].chance)", "table[outcome].chance"),
        slow("mixture", "normalise(w, chance)", "w"),
        slow("mixture", "self.components[index][1]", "self.components[0][1]"),
        slow(
            "mixture", "_Candidate(index, weight, prior.root)", "_Candidate(0, weight, prior.root)"
        ),
    ],
)
def test_a_planted_bug_stops_the_proof(claim, right, wrong, plant, solver):
    plant(right, wrong)
    assert first_open(getattr(martingale, claim)(Theory()), solver) is not None


def test_a_harmless_change_is_still_proved(plant, solver):
    plant("normalise(node[observed], total)", "node[observed] / total")
    assert first_open(martingale.dirichlet(Theory()), solver) is None


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("total = sum(node, ZERO)", "total = sum(reversed(node), ZERO)", "cannot be run"),
        ("total = sum(node, ZERO)", "total = sum(node, ZERO) if node == node else 1", "compare"),
        ("total = sum(node, ZERO)", "total = 0; total = sum(node, ZERO)", "assigns a name twice"),
        ("total = sum(node, ZERO)", "g = (w for w in node); total = sum(g) + sum(g)", "read twice"),
        ("total = sum(node, ZERO)", "g = (w for w in node); total = sum(node)", "never read"),
        ("in enumerate(node)", "in enumerate([w for w in node if w > 1])", "filtered"),
        ("total = sum(node, ZERO)", "total = sum(node[1:], ZERO)", "cannot be run"),
    ],
)
def test_code_that_could_be_misread_is_refused(right, wrong, complaint, plant):
    plant(right, wrong)
    with pytest.raises(KernelError, match=complaint):
        martingale.dirichlet(Theory())


class Numbered:
    """The meaning of each of the theory's functions, from real priors and their real nodes."""

    def __init__(self):
        self.priors, self.nodes = [], []

    def prior(self, prior):
        self.priors += [prior] * (prior not in self.priors)
        return self.priors.index(prior)

    def node(self, prior, node):
        self.nodes += [(prior, node)] * ((prior, node) not in self.nodes)
        return self.nodes.index((prior, node))

    def meaning(self, name, first, *rest):
        if name in ("size", "weight", "kept", "index", "inner"):
            return self._of_node(name, *self.nodes[first], *rest)
        prior = self.priors[first]
        if name in ("has", "shown", "chance", "after"):
            return self._of_branch(name, prior, self.nodes[rest[0]][1], rest[1])
        given = parameters(prior)
        return {
            "family": lambda: [isinstance(prior, c) for c in CLASSES].index(True),
            "count": lambda: len(given),
            "parameter": lambda k: given[k],
            "part": lambda c: self.prior(prior.components[c][1]),
            "unnamed": lambda: prior.outcomes == tuple(range(len(given))),
            "root": lambda: self.node(prior, prior.root),
            "sound": lambda n: self.nodes[n][0] == prior,
            "set_size": lambda: len(set(prior.outcomes)),
            "sorted_position": lambda x: prior.outcomes.index(x),
            **dict.fromkeys(["name", "outcome", "sorted_item"], lambda k: prior.outcomes[k]),
            **dict.fromkeys(
                ["names", "outcomes", "slots", "sorted_size"], lambda *_: len(prior.outcomes)
            ),
        }[name](*rest)

    def _of_branch(self, name, prior, node, k):
        found = [b for b in prior.branches(node) if prior.outcomes.index(b.outcome) == k]
        if not found:
            return {"has": False, "chance": 0}[name]
        ((outcome, chance, after),) = found
        return {"has": True, "shown": outcome, "chance": chance, "after": self.node(prior, after)}[
            name
        ]

    def _of_node(self, name, prior, node, c=None):
        if name == "size":
            return len(parameters(prior))
        if isinstance(prior, Dirichlet):
            return node[c]
        for index, weight, inner in node:
            if index == c:
                inner = self.node(prior.components[c][1], inner)
                return {"kept": True, "weight": weight, "index": index, "inner": inner}[name]
        return {"kept": False, "weight": 0}[name]


CLASSES = Dirichlet, Categorical, Mixture
OPERATORS = {
    "+": lambda *xs: sum(xs),
    "*": lambda *xs: prod(xs),
    "/": operator.truediv,
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "not": operator.not_,
    "to_real": lambda x: x,
    "true": lambda: True,
    "false": lambda: False,
}


def parameters(prior):
    if isinstance(prior, Mixture):
        return [weight for weight, _ in prior.components]
    return prior.weights if isinstance(prior, Dirichlet) else prior.probabilities


def evaluator(theory, numbered):
    """Connectives go from left to right, so nothing is asked about a slot that is not there."""

    @cache
    def compiled(expr):
        head, parts = expr.decl(), [compiled(child) for child in expr.children()]
        name = head.name()
        if z3.is_int_value(expr) or z3.is_rational_value(expr):
            number = expr.as_long() if z3.is_int(expr) else expr.as_fraction()
            return lambda _: number
        lazy = {
            "and": lambda env: all(part(env) for part in parts),
            "or": lambda env: any(part(env) for part in parts),
            "=>": lambda env: not parts[0](env) or parts[1](env),
            "if": lambda env: parts[1 if parts[0](env) else 2](env),
        }
        if name in lazy:
            return lazy[name]
        if name in OPERATORS:
            return lambda env: OPERATORS[name](*(part(env) for part in parts))
        if not parts:
            return lambda env: env[name]
        if rule := theory._signature.recursions.get(head.get_id()):
            formals = [formal.decl().name() for formal in rule.step.parameters]

            def recurse(env):
                m, *others = (part(env) for part in parts)
                body = compiled((rule.step if m > 0 else rule.empty).body)
                return body(dict(zip(formals, [m - 1, *others], strict=True)))

            return recurse

        def call(env):
            value = numbered.meaning(name[1:].split("$")[-1], *(part(env) for part in parts))
            return value if isinstance(value, int) else Fraction(str(value))

        return call

    return compiled


_INNER = Mixture([("1/2", Beta(1, 2)), ("1/2", Categorical(["1/4", "3/4"], [5, "1/2"]))])
SAMPLES = {name: law.prior for name, law in IID_LAWS.items()} | {
    "unsorted": Dirichlet([1, 2, "1/2"], [5, 0, 3]),
    "an impossible outcome": Categorical(["1/2", 0, "1/2"]),
    "nested": Mixture([("2/3", _INNER), (0, Bernoulli(1)), ("1/3", Dirichlet([2, 1], [5, 1]))]),
}


@pytest.mark.parametrize("prior", SAMPLES.values(), ids=SAMPLES)
def test_the_premises_that_are_read_from_the_source_hold_of_real_runs(prior):
    theory, numbered = Theory(), Numbered()
    read = posteriors.Posteriors(theory)
    (name,) = (cls.__name__ for cls in CLASSES if isinstance(prior, cls))
    code, compiled = read.code(name), evaluator(theory, numbered)
    premises = read.soundness, code.built, code.rooted, code.branching
    formulas = [code.returns.expr, *(each.proof.origin.statement.formula for each in premises)]
    nodes = [prior.root]
    for _ in range(2):
        nodes += [branch.posterior for node in nodes for branch in prior.branches(node)]
    slots = range(-1, max(len(prior.outcomes), len(parameters(prior))) + 1)
    for formula, node, k, j in product(map(compiled, formulas), set(nodes), slots, slots):
        at = {"_p": numbered.prior(prior), "_n": numbered.node(prior, node), "_k": k, "_j": j}
        assert formula(at), at
