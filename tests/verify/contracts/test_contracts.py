from functools import partial

import pytest
from contracts import SAME, limit
from work_budgets import BRIEF
from wrappers import Late, Relayed, capped

from banditproof.model import Action, InputError, Setting, rational, run, to_blocks
from banditproof.verify import (
    FaultyCode,
    assert_holds,
    block_structured,
    chain,
    check,
    delay_free,
    transformation,
    well_structured,
)

HALF = limit("1/2", lambda horizon: -(-horizon // 2))
LATE = transformation(**SAME, horizon=lambda s: s.horizon + 1)(lambda p, s: Late(p, 1))


@pytest.fixture
def checked(tmp_path):
    return partial(check, out=tmp_path, horizon=3, work=BRIEF)


def test_a_decorated_function_can_still_be_called():
    class Always:
        start = None

        def step(self, state, feedback, coin):
            return Action.PLAY, state

    assert run(HALF(Always(), Setting(4)), Setting(4), [1] * 4).play_steps == (1, 2)


def test_each_value_of_a_parameter_is_checked(checked):
    @transformation(
        reward_at_least=lambda setting, beta: beta,
        plays_at_most=lambda setting: 1,
        parameters={"beta": ["1/2", "1/3"], "spare": [0]},
    )
    def cut(policy, setting, beta, spare):
        return capped(policy, spare + int(beta * (setting.horizon + 1)))

    assert "horizon 1, delay 0, beta 1/3, spare 0" in checked(cut).scope


def test_a_users_predicate_narrows_the_input_and_judges_the_output(checked):
    def odd_steps(steps, setting):
        return all(step % 2 for step in steps)

    def two_plays(steps, setting):
        return len(steps) == 2

    assert (
        checked(transformation(**SAME, takes=two_plays)(lambda p, s: capped(p, 2))).verdict
        == "exhausted"
    )
    shifted = transformation(takes=odd_steps, gives=odd_steps)(lambda p, s: Late(p, 1))
    assert "claimed   the result is odd_steps" in checked(shifted).explanation


class TestChain:
    def test_the_factors_multiply_and_each_link_gets_its_own_horizon(self):
        terms = chain(HALF, LATE, HALF).terms(Setting(4, 1), ())
        assert terms == (rational("1/4"), 1, Setting(5, 1), Setting(4, 1), 0, 0)

    def test_a_chain_is_checked_as_one(self, checked):
        assert checked(chain(LATE, HALF)).verdict == "exhausted"
        assert checked(chain(LATE, limit("1/2", lambda horizon: horizon // 3))).verdict == "refuted"

    def test_a_bound_that_one_link_omits_is_omitted(self):
        unbounded = transformation(reward_at_least=1)(lambda p, s: p)
        assert chain(HALF, unbounded).terms(Setting(1), ()).plays is None

    def test_negative_factors_do_not_make_a_claim(self):
        useless = transformation(reward_at_least=-1)(lambda p, s: capped(p, 0))
        assert chain(useless, useless).terms(Setting(1), ()).reward == 0

    def test_each_premise_is_met_in_its_own_setting(self):
        even = transformation(**SAME, where=lambda s: s.horizon % 2 == 0)(lambda p, s: p)
        assert [bool(chain(LATE, even).terms(Setting(t), ())) for t in (1, 2)] == [True, False]

    def test_a_link_must_give_the_shape_that_the_next_takes(self):
        def link(**shapes):
            return transformation(**SAME, **shapes)(lambda p, s: p)

        picky = link(takes=delay_free("1/2"))
        assert chain(chain(HALF, link(gives=delay_free("0.5"))), picky).gives is None
        for gives in None, block_structured, delay_free("1/3"):
            with pytest.raises(InputError, match="does not state that it gives"):
                chain(link(gives=gives), picky)

    def test_a_later_link_is_held_to_the_protocol(self, checked):
        deaf = transformation(**SAME)(
            lambda p, s: Relayed(p, lambda step, state, _, coin: step(state, None, coin))
        )
        with pytest.raises(FaultyCode, match="is fed None at its step 2"):
            checked(chain(transformation(**SAME)(to_blocks), deaf))


@pytest.mark.parametrize(
    ("contract", "message"),
    [
        ({"reward_at_least": 0.25}, "reward_at_least is the float 0.25"),
        ({"horizon": "3/2"}, "horizon must be a whole number"),
        ({"takes": "blocks"}, "takes must be block_structured"),
        ({"gives": well_structured}, "gives must be block_structured"),
        ({"parameters": {"alpha": "1/8"}}, "'alpha' must be a list"),
        ({"parameters": {"alpha": []}}, "at least one value"),
        ({"parameters": ["alpha"]}, "must map each name"),
        ({"budgets": "no"}, "budgets must be True or False"),
    ],
)
def test_a_malformed_contract_is_refused(contract, message):
    with pytest.raises(InputError, match=message):
        transformation(**contract)


def test_a_missing_contract_is_refused():
    with pytest.raises(InputError, match="given by keyword"):
        transformation(to_blocks)
    with pytest.raises(InputError, match="has no contract"):
        check(to_blocks)


def test_a_test_fails_with_the_counterexample_and_on_an_undecided_check(tmp_path):
    assert assert_holds(HALF, out=tmp_path, horizon=2, work=BRIEF).verdict == "exhausted"
    with pytest.raises(AssertionError, match=r"(?s)found     0 < 1/2 × 1 .*transformed  stop"):
        assert_holds(limit("1/2", lambda horizon: 0), out=tmp_path)
    with pytest.raises(AssertionError, match="vacuous"):
        assert_holds(transformation(**SAME, where=False)(to_blocks), out=tmp_path, work=BRIEF)
