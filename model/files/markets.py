"""Market files: version 2 of the instance format, with bidders and types in place of arms."""

from typing import Any

from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.market import (
    ImpressionType,
    Market,
    in_turns,
    require_distinct,
    require_market,
)
from banditproof.model.errors import InputError
from banditproof.model.exact import show
from banditproof.model.files.documents import FilePath, located, read_document, write_json
from banditproof.model.files.instances import (
    FORMAT,
    NEWEST,
    ArmTable,
    arm_document,
    describes_a_market,
    instance_document,
    instance_from_document,
)
from banditproof.model.files.schema import Counting, NonNegative, Table, require_format


class _Bidder(Table):
    name: str
    budget: NonNegative | None = None


class _Offer(ArmTable):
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


def load_market(path: FilePath) -> Market:
    """Read a market from a TOML or JSON file. A faulty file raises an `InputError` naming it."""
    with located(path):
        return market_from_document(read_document(path))


def load_either(path: FilePath, horizon: int | None = None) -> Instance | Market:
    with located(path):
        document = instance_document(path, horizon)
        read = market_from_document if describes_a_market(document) else instance_from_document
        return read(document)


def save_market(path: FilePath, market: Market) -> None:
    """Write the market as JSON."""
    write_json(path, market_to_document(market))


def market_from_document(document: Any) -> Market:
    if isinstance(document, dict):
        require_format({"format": FORMAT, "version": NEWEST, **document}, FORMAT, NEWEST)
    table, types = _Market.read(document), []
    if table.version < NEWEST:
        raise InputError(f"version: a market needs version {NEWEST}")
    with located("bidders"):
        require_distinct((bidder.name for bidder in table.bidders), "bidder")
    for index, given in enumerate(table.types):
        with located(f"types[{index}]"):
            types.append(given.build())
    return Market({bidder.name: bidder.budget for bidder in table.bidders}, types, table.order)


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
            "arms": [{"bidder": bidder} | arm_document(arm) for bidder, arm in each.arms],
        }
        for each in market.types
    ]
    order = {} if market.order == in_turns(market.types) else {"order": list(market.order)}
    return {"format": FORMAT, "version": NEWEST, **order, "bidders": bidders, "types": types}
