import json
from fractions import Fraction

import pytest
from naive_arms import LAWS

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    InputError,
    Instance,
    LimitError,
    load_instance,
    save_instance,
)

UNIFORM = "prior = { beta = [1, 1] }"


@pytest.fixture
def load(tmp_path):
    def load_text(text, name="arms.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_instance(tmp_path / name)

    return load_text


def with_second_arm(lines):
    return f"horizon = 2\n[[arms]]\n{UNIFORM}\n[[arms]]\n{lines}\n"


def dag(nodes):
    return f'prior.dag.root = "a"\n[arms.prior.dag.nodes]\n{nodes}'


def test_an_arm_needs_only_a_prior(load):
    expected = Arm(Beta(1, 3), delay=0, bid=1, budget=None, budget_rule="cap")
    assert load("horizon = 5\n[[arms]]\nprior.beta = [1, 3]") == Instance(5, [expected])


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("0.1", Fraction(1, 10)),
        ("0.30000000000000000001", Fraction(3, 10) + Fraction(1, 10**20)),
        ("1e-400", Fraction(1, 10**400)),
        ("9007199254740993", 2**53 + 1),
        ('"6/4"', Fraction(3, 2)),
        ('"0.1"', Fraction(1, 10)),
    ],
    ids=range(6),
)
def test_no_number_passes_through_a_float(load, written, value):
    as_json = '{"horizon": 1, "arms": [{"prior": {"bernoulli": 1}, "bid": BID}]}'
    assert load(as_json.replace("BID", written), "arms.json").arms[0].bid == value
    assert load(with_second_arm(f"{UNIFORM}\nbid = {written}")).arms[1].bid == value


def test_toml_may_group_digits(load):
    assert load(with_second_arm(f"{UNIFORM}\nbid = 1_000.5")).arms[1].bid == Fraction(2001, 2)


def test_a_zero_is_not_taken_for_a_missing_value(load):
    arm = load(with_second_arm("prior.bernoulli = 0\nbid = 0\nbudget = 0")).arms[1]
    assert arm == Arm(Bernoulli(0), bid=0, budget=0)


@pytest.mark.parametrize("name", ["saved.json", "saved"])
def test_a_saved_instance_reads_back_equal(tmp_path, name):
    arms = [Arm(law.prior, name=label) for label, law in LAWS.items()]
    arms += [Arm(Beta(1, 1), name=label) for label in ("a", "a", "b", None, "θ")]
    arms += [Arm(Beta(2, 1), delay=3, bid=Fraction(1, 3**10_000), budget=0, budget_rule="paper")]
    save_instance(tmp_path / name, Instance(4, arms))
    loaded = load_instance(tmp_path / name)
    assert loaded == Instance(4, arms)
    assert [arm.name for arm in loaded.arms] == [arm.name for arm in arms]


def test_copies_are_saved_as_a_count(tmp_path):
    save_instance(tmp_path / "saved.json", Instance(4, [Arm(Beta(1, 1))] * 1000))
    (arm,) = json.loads((tmp_path / "saved.json").read_text())["arms"]
    assert arm["count"] == 1000


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        ("delay = 1", ".prior: this key is missing"),
        (f"{UNIFORM}\ndealy = 1", ": unknown key 'dealy': did you mean 'delay'?"),
        (f"{UNIFORM}\nBudget = 1", ": unknown key 'Budget': did you mean 'budget'?"),
        (f"{UNIFORM}\nxyz = 1", ": unknown key 'xyz': expected one of name, prior, delay"),
        (f"{UNIFORM}\ndelay = 1.5", ".delay: the value must be a whole number of at least 0"),
        (f"{UNIFORM}\ndelay = true", ".delay: the value must be an integer"),
        (f"{UNIFORM}\nbid = -1", ".bid: the value must not be negative"),
        (f'{UNIFORM}\nbid = "1,5"', ".bid: the value must be an integer, a decimal or"),
        (f'{UNIFORM}\nbid = "1/0"', ".bid: the value '1/0' divides by zero"),
        (f"{UNIFORM}\nbudget = inf", ".budget: the value must be an integer, a decimal or"),
        (f"{UNIFORM}\ncount = 0", ".count: the value must be a whole number of at least 1"),
        (f"{UNIFORM}\nname = 7", ".name: input should be a valid string (found 7)"),
        (f'{UNIFORM}\nbudget_rule = "Paper"', ": unknown budget_rule 'Paper': did you mean"),
        ('prior = "beta"', ".prior: expected a table of keys and values, not 'beta'"),
        ("prior = {}", ".prior: give exactly one of beta, dirichlet"),
        ("prior = { beta = [1, 1], bernoulli = 1 }", ".prior: give exactly one of"),
        ("prior.betta = [1, 1]", ".prior: unknown key 'betta': did you mean 'beta'?"),
        ("prior.beta = [1, 0]", ".prior.beta[1]: the value must be positive, not 0"),
        ("prior.beta = [1]", ".prior: beta: expected two parameters [a, b], found 1"),
        ("prior.categorical = [0.5, 0.4]", ".prior: categorical: the probabilities sum to 9/10"),
        ("prior.mixture = [{ bernoulli = 1 }]", ".prior.mixture[0].weight: this key is missing"),
        ("prior.mixture = [{ weight = 1 }]", ".prior: mixture: component 0: give exactly one"),
        (dag("a = {}"), ".prior: dag: node 'a': give exactly one of edges, mean"),
        (dag("a = [{ outcome = 1 }]"), ".prior.dag.nodes.a.edges[0].probability: this key is"),
        (dag("a.mean = 1"), ".prior: the DAG is shallower than the horizon 2"),
        (
            dag('a = [{ outcome = 1, probability = 1, to = "b" }]\nb.mean = 0.5'),
            ".prior: dag: node 'a' breaks the martingale identity",
        ),
    ],
)
def test_an_error_names_the_file_the_place_and_the_cause(load, tmp_path, lines, complaint):
    with pytest.raises(InputError) as caught:
        load(with_second_arm(lines))
    assert str(caught.value).startswith(f"{tmp_path / 'arms.toml'}: arms[1]{complaint}")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("arms = []", "horizon: this key is missing"),
        ("horizon = 0\narms = []", "horizon: the value must be a whole number of at least 1"),
        ("horizon = 1\narms = []", "arms: an instance needs at least one arm"),
        (f"horizon = 1\n[arms]\n{UNIFORM}", "arms: input should be a valid list"),
        ("horizn = 1", "unknown key 'horizn': did you mean 'horizon'"),
        ('format = "banditproof-policy"', 'format: expected "banditproof-instance"'),
        ("version = 3\nnew_key = 1", "version: .* up to version 2.* version 3. Upgrade"),
    ],
)
def test_an_error_at_the_top_of_the_file(load, text, complaint):
    with pytest.raises(InputError, match=f"arms.toml: {complaint}"):
        load(text)


def test_too_many_arms_are_past_the_limit(load):
    with pytest.raises(LimitError, match="limit of 1,000,000 arms"):
        load(with_second_arm(f"{UNIFORM}\ncount = 1e12"))


def test_mixtures_nested_too_deeply_are_refused(load):
    prior = '"mixture": [{"weight": 1, ' * 300 + '"bernoulli": 1' + "}]" * 300
    with pytest.raises(LimitError, match="json: its tables and lists are nested past the limit"):
        load('{"horizon": 1, "arms": [{"prior": {' + prior + "}}]}", "arms.json")


@pytest.mark.parametrize(
    "prior",
    [
        "prior.beta = [1e-200, 1]",
        "prior.mixture = [{ weight = 1, dirichlet = [1, 2, 1e200] }]",
        dag("a = [{ outcome = 1e-200, probability = 1 }]"),
    ],
    ids=["beta", "mixture", "dag"],
)
def test_a_long_number_in_a_prior_limits_the_horizon(load, prior):
    assert load(f"horizon = 50\n[[arms]]\n{prior}").horizon == 50
    with pytest.raises(InputError, match="201 digits is past the limit of 200 at this horizon"):
        load(f"horizon = 51\n[[arms]]\n{prior}")
