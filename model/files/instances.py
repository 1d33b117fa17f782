"""Instance files, in TOML or in JSON of the same shape.

A market is version 2 of the same format, with bidders and types in place of arms.
"""

from itertools import groupby
from typing import Any

from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.dag import Dag, DagNode
from banditproof.model.arms.market import (
    ImpressionType,
    Market,
    in_turns,
    require_distinct,
    require_market,
)
from banditproof.model.arms.priors import (
    Bernoulli,
    Beta,
    Categorical,
    Dirichlet,
    IidPrior,
    Mixture,
    Prior,
)
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import ONE, show
from banditproof.model.files.arm_tables import arms_in_table, is_a_table
from banditproof.model.files.documents import (
    FilePath,
    located,
    read_document,
    read_text,
    write_json,
)
from banditproof.model.files.schema import (
    Counting,
    NonNegative,
    Positive,
    Probability,
    Table,
    Whole,
    require_format,
)

FORMAT, VERSION = "banditproof-instance", 1
NEWEST = 2
"""Version 2 adds markets. An instance is still written as version 1, which more releases read."""
MAX_ARMS = 1_000_000

ORDINARY_DIGITS, MAX_GROWTH = 100, 10_000
"""Exact values grow by the length of a prior's numbers at each step, which a count of states does
not see. So for a number that is longer than ordinary, its digits times the steps are limited."""


class _Dirichlet(Table):
    list_key = "weights"
    weights: list[Positive]
    outcomes: list[NonNegative] | None = None


class _Categorical(Table):
    list_key = "probabilities"
    probabilities: list[Probability]
    outcomes: list[NonNegative] | None = None


class _Edge(Table):
    outcome: NonNegative
    probability: Probability
    to: str | None = None


class _Node(Table):
    list_key = "edges"
    edges: list[_Edge] | None = None
    mean: NonNegative | None = None

    def build(self) -> Any:
        if self.the_one_given("edges", "mean") == "mean":
            return self.mean
        return [(edge.outcome, edge.probability, edge.to) for edge in self.edges or ()]


class _Dag(Table):
    root: str
    nodes: dict[str, _Node]

    def build(self) -> Dag:
        nodes = {}
        for name, node in self.nodes.items():
            with located(f"node {name!r}"):
                nodes[name] = node.build()
        return Dag(self.root, nodes)


class _IidPrior(Table):
    beta: list[Positive] | None = None
    dirichlet: _Dirichlet | None = None
    bernoulli: Probability | None = None
    categorical: _Categorical | None = None
    mixture: "list[_Component] | None" = None

    def build_iid(self) -> IidPrior:
        with located(self.the_one_given(*_IidPrior.model_fields)):
            if self.beta is not None:
                if len(self.beta) != 2:
                    raise InputError(f"expected two parameters [a, b], found {len(self.beta)}")
                return Beta(*self.beta)
            if self.dirichlet is not None:
                return Dirichlet(self.dirichlet.weights, self.dirichlet.outcomes)
            if self.bernoulli is not None:
                return Bernoulli(self.bernoulli)
            if self.categorical is not None:
                return Categorical(self.categorical.probabilities, self.categorical.outcomes)
            components = []
            for index, component in enumerate(self.mixture or ()):
                with located(f"component {index}"):
                    components.append((component.weight, component.build_iid()))
            return Mixture(components)


class _Component(_IidPrior):
    weight: Probability


class _Prior(_IidPrior):
    dag: _Dag | None = None

    def build(self) -> Prior:
        self.the_one_given(*_Prior.model_fields)
        if self.dag is None:
            return self.build_iid()
        with located("dag"):
            return self.dag.build()


class _BasicArm(Table):
    """The keys that an arm has in a market too."""

    name: str | None = None
    prior: _Prior
    delay: Whole = 0
    bid: NonNegative = ONE

    def prior_for(self, horizon: int) -> Prior:
        prior = self.prior.build()
        if isinstance(prior, Dag):
            prior.require_depth(horizon)
        digits = _most_digits(self.prior)
        if digits > ORDINARY_DIGITS and digits * (horizon - 1) > MAX_GROWTH:
            raise LimitError(
                f"a number of {digits:,} digits is past the limit of "
                f"{max(ORDINARY_DIGITS, MAX_GROWTH // (horizon - 1)):,} at this horizon: round it"
            )
        return prior


def _most_digits(given: Any) -> int:
    """Of any numerator or denominator in a table."""
    if isinstance(given, Table | dict):
        given = list(dict(given).values())
    if isinstance(given, list):
        return max(map(_most_digits, given), default=0)
    return len(show(max(given.numerator, given.denominator))) if type(given) is type(ONE) else 0


class _Arm(_BasicArm):
    budget: NonNegative | None = None
    budget_rule: str = "cap"
    count: Counting = 1


class _Instance(Table):
    format: str = FORMAT
    version: Counting = VERSION
    horizon: Counting
    arms: list[_Arm]


class _Bidder(Table):
    name: str
    budget: NonNegative | None = None


class _Offer(_BasicArm):
    bidder: str


class _Type(Table):
    name: str
    arrivals: Counting
    arms: list[_Offer]

    def build(self) -> ImpressionType:
        arms = {}
        with located("arms"):
            require_distinct((given.bidder for given in self.arms), "bidder")
        for index, given in enumerate(self.arms):
            with located(f"arms[{index}].prior"):
                prior = given.prior_for(self.arrivals)
            arms[given.bidder] = Arm(prior, delay=given.delay, bid=given.bid, name=given.name)
        return ImpressionType(self.name, self.arrivals, arms)


class _Market(Table):
    format: str = FORMAT
    version: Counting = NEWEST
    bidders: list[_Bidder]
    types: list[_Type]
    order: list[str] | None = None


def load_instance(path: FilePath, *, horizon: int | None = None) -> Instance:
    """Read an instance from a TOML, JSON or CSV file. A faulty one raises an `InputError`.

    A CSV file needs a `horizon`. For the others, it takes the place of the file's own.
    """
    with located(path):
        return instance_from_document(_read(path, horizon))


def load_market(path: FilePath) -> Market:
    """Read a market from a TOML or JSON file. A faulty file raises an `InputError` naming it."""
    with located(path):
        return market_from_document(read_document(path))


def load_either(path: FilePath, horizon: int | None = None) -> Instance | Market:
    """Read an instance or a market, whichever the file holds."""
    with located(path):
        document = _read(path, horizon)
        read = market_from_document if _describes_a_market(document) else instance_from_document
        return read(document)


def _read(path: FilePath, horizon: int | None) -> Any:
    if is_a_table(path):
        arms = [_budgeted_document(*pair) for pair in arms_in_table(read_text(path))]
        if horizon is None:
            raise InputError("a table of arms has no horizon: give one, as in --horizon 100")
        return {"horizon": horizon, "arms": arms}
    document = read_document(path)
    if horizon is None or not isinstance(document, dict):
        return document
    if _describes_a_market(document):
        raise InputError("a market's horizon is the sum of its arrivals, and cannot be set")
    return document | {"horizon": horizon}


def save_instance(path: FilePath, instance: Instance) -> None:
    """Write the instance as JSON."""
    write_json(path, instance_to_document(instance))


def save_market(path: FilePath, market: Market) -> None:
    """Write the market as JSON."""
    write_json(path, market_to_document(market))


def _describes_a_market(document: Any) -> bool:
    return isinstance(document, dict) and ("bidders" in document or "types" in document)


def _require_format(document: Any) -> None:
    if isinstance(document, dict):  # a file written by hand need not say what it is
        require_format({"format": FORMAT, "version": VERSION, **document}, FORMAT, NEWEST)


def instance_from_document(document: Any) -> Instance:
    _require_format(document)
    if _describes_a_market(document):
        raise InputError("it has bidders or types, and so is a market: read it with load_market")
    table = _Instance.read(document)
    if sum(arm.count for arm in table.arms) > MAX_ARMS:
        raise LimitError(f"count: the instance is past the limit of {MAX_ARMS:,} arms")
    arms = []
    for index, given in enumerate(table.arms):
        with located(f"arms[{index}].prior"):
            prior = given.prior_for(table.horizon)
        with located(f"arms[{index}]"):
            arm = Arm(
                prior,
                delay=given.delay,
                bid=given.bid,
                budget=given.budget,
                budget_rule=given.budget_rule,
                name=given.name,
            )
        arms += [arm] * given.count
    with located("arms"):
        return Instance(table.horizon, arms)


def market_from_document(document: Any) -> Market:
    _require_format(document)
    table, types = _Market.read(document), []
    if table.version < NEWEST:
        raise InputError(f"version: a market needs version {NEWEST}")
    with located("bidders"):
        require_distinct((bidder.name for bidder in table.bidders), "bidder")
    for index, given in enumerate(table.types):
        with located(f"types[{index}]"):
            types.append(given.build())
    return Market({bidder.name: bidder.budget for bidder in table.bidders}, types, table.order)


def instance_to_document(instance: Instance) -> dict[str, Any]:
    require_instance(instance)
    runs = groupby(instance.arms, key=lambda arm: (arm, arm.name))
    arms = [_budgeted_document(arm, len(list(copies))) for (arm, _), copies in runs]
    return {"format": FORMAT, "version": VERSION, "horizon": instance.horizon, "arms": arms}


def market_to_document(market: Market) -> dict[str, Any]:
    require_market(market)
    bidders = [
        {"name": name} | ({} if budget is None else {"budget": show(budget)})
        for name, budget in market.budgets
    ]
    types = [
        {
            "name": each.name,
            "arrivals": each.arrivals,
            "arms": [{"bidder": bidder} | _arm_document(arm) for bidder, arm in each.arms],
        }
        for each in market.types
    ]
    order = {} if market.order == in_turns(market.types) else {"order": list(market.order)}
    return {"format": FORMAT, "version": NEWEST, **order, "bidders": bidders, "types": types}


def _arm_document(arm: Arm) -> dict[str, Any]:
    name = {} if arm.name is None else {"name": arm.name}
    return name | {"prior": _prior_document(arm.prior), "delay": arm.delay, "bid": show(arm.bid)}


def _budgeted_document(arm: Arm, count: int) -> dict[str, Any]:
    budget = {} if arm.budget is None else {"budget": show(arm.budget)}
    return _arm_document(arm) | budget | {"budget_rule": arm.budget_rule, "count": count}


def _prior_document(prior: Prior) -> dict[str, Any]:
    outcomes = list(map(show, prior.outcomes))
    match prior:
        case Beta():
            return {"beta": list(map(show, reversed(prior.weights)))}
        case Dirichlet():
            return {"dirichlet": {"weights": list(map(show, prior.weights)), "outcomes": outcomes}}
        case Bernoulli():
            return {"bernoulli": show(prior.probabilities[1])}
        case Categorical():
            chances = list(map(show, prior.probabilities))
            return {"categorical": {"probabilities": chances, "outcomes": outcomes}}
        case Mixture():
            parts = [{"weight": show(w), **_prior_document(part)} for w, part in prior.components]
            return {"mixture": parts}
        case Dag():
            nodes = {node.name: _node_document(node) for node in prior.nodes}
            return {"dag": {"root": prior.root, "nodes": nodes}}
    raise InputError(f"a prior of type {type(prior).__name__} has no file format")


def _node_document(node: DagNode) -> object:
    if not node.branches:
        return {"mean": show(node.mean)}
    return [
        {"outcome": show(outcome), "probability": show(chance)}
        | ({} if after == node.name else {"to": after})
        for outcome, chance, after in node.branches
    ]
