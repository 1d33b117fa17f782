from collections import Counter
from fractions import Fraction
from itertools import product
from math import factorial

import pytest
from frozen import assert_values_are_frozen
from naive_arms import DAG_LAWS, IID_LAWS, LAWS

from banditproof.model import Bernoulli, Beta, Categorical, Dirichlet, InputError, Mixture, exact
from banditproof.model.arms import priors
from banditproof.model.arms.priors import flattened


def follow(prior, tape):
    """The tape's chance along the posterior DAG, and the node at its end."""
    chance, node = 1, prior.root
    for outcome in tape:
        branch = next((b for b in prior.branches(node) if b.outcome == outcome), None)
        if branch is None:
            return 0, None
        chance, node = chance * branch.chance, branch.posterior
    return chance, node


def tapes(law):
    return [tape for length in range(5) for tape in product(law.outcomes, repeat=length)]


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_bayes_updates_give_each_tape_its_chance(law):
    assert sorted(law.prior.outcomes) == list(law.outcomes)
    for tape in tapes(law):
        assert follow(law.prior, tape)[0] == law.chance(tape)


@pytest.mark.parametrize("law", IID_LAWS.values(), ids=IID_LAWS)
def test_moments_give_each_tape_its_chance(law):
    for tape in tapes(law):
        assert law.prior.moment(Counter(tape)) == law.chance(tape)
    assert law.prior.moment({7: 1}) == 0


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_posterior_means_are_a_martingale(law):
    prior = law.prior
    for tape in filter(law.chance, tapes(law)):
        node = follow(prior, tape)[1]
        branches = prior.branches(node)
        assert all(branch.chance > 0 for branch in branches)
        assert prior.mean(node) == sum(b.chance * prior.mean(b.posterior) for b in branches)


@pytest.mark.parametrize(("wins", "losses"), [(0, 0), (1, 0), (0, 3), (4, 2)])
def test_beta_has_its_closed_forms(wins, losses):
    tape = (1,) * wins + (0,) * losses
    integral = Fraction(factorial(wins) * factorial(losses), factorial(wins + losses + 1))
    assert Beta(1, 1).moment({1: wins, 0: losses}) == integral
    prior = Beta(2, 5)
    assert prior.mean(follow(prior, tape)[1]) == Fraction(2 + wins, 7 + wins + losses)


@pytest.mark.parametrize("law", IID_LAWS.values(), ids=IID_LAWS)
def test_the_order_of_outcomes_does_not_split_a_posterior(law):
    for tape in tapes(law):
        assert follow(law.prior, tape) == follow(law.prior, sorted(tape))


def test_a_mixture_of_mixtures_is_the_flat_mixture():
    inner = Mixture([("1/2", Beta(1, 2)), ("1/2", Bernoulli("1/4")), (0, Bernoulli(1))])
    nested = Mixture([("2/3", inner), ("1/3", Bernoulli(0))])
    flat = Mixture([("1/3", Beta(1, 2)), ("1/3", Bernoulli("1/4")), ("1/3", Bernoulli(0))])
    for tape in product((0, 1), repeat=4):
        assert follow(nested, tape)[0] == follow(flat, tape)[0] == nested.moment(Counter(tape))


def test_outcomes_count_from_zero_unless_they_are_given():
    assert Dirichlet([1, 1, 2]).outcomes == Categorical(["1/2", 0, "1/2"]).outcomes == (0, 1, 2)


def test_a_prior_prints_as_it_is_written():
    assert repr(Beta("1/2", 3)) == "Beta('1/2', '3')"
    assert repr(Bernoulli("0.25")) == "Bernoulli('1/4')"


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: Beta(0, 1), "^each parameter must be positive, not 0"),
        (lambda: Beta(0.5, 1), "float"),
        (lambda: Bernoulli("3/2"), "theta must be between 0 and 1"),
        (lambda: Dirichlet([]), "at least one outcome"),
        (lambda: Dirichlet([1, 1], [0, 1, 2]), "2 parameters but 3 outcomes"),
        (lambda: Dirichlet([1, 1], [1, "2/2"]), "listed twice"),
        (lambda: Dirichlet([1, 1], [0, -1]), "must not be negative"),
        (lambda: Dirichlet("12"), "the parameters must be a list, not '12'"),
        (lambda: Dirichlet(1, 2), "the parameters must be a list, not 1"),
        (lambda: Dirichlet({1: 5, 2: 7}), "the parameters must be a list"),
        (lambda: Dirichlet([1, 2], {8, 1}), "the outcomes must be a list"),
        (lambda: Categorical({1: "1/4", 0: "3/4"}), "the probabilities must be a list"),
        (lambda: Categorical(["1/2", "1/3"]), "^the probabilities sum to 5/6, not 1"),
        (lambda: Categorical([2, -1]), "^each probability must be between"),
        (lambda: Mixture("ab"), "^the components must be a list"),
        (lambda: Mixture([(2, Beta(1, 1))]), "^each weight must be between"),
        (lambda: Mixture([(1, Beta(1, 1), 0)]), "must be a pair"),
        (lambda: Mixture([(0, Beta(1, 1)), (1, DAG_LAWS["reveal"].prior)]), "no DAG"),
        (lambda: Mixture([]), "sum to 0, not 1"),
        (lambda: Mixture([Beta(1, 1)]), r"must be a pair \(weight, prior\)"),
        (lambda: Mixture([("1/2", Beta(1, 1))]), "^the mixture's weights sum to 1/2, not 1"),
        (lambda: Mixture([(1, DAG_LAWS["reveal"].prior)]), "no DAG"),
    ],
)
def test_a_malformed_prior_is_refused(build, complaint):
    with pytest.raises(InputError, match=complaint):
        build()


@pytest.mark.parametrize("law", IID_LAWS.values(), ids=IID_LAWS)
def test_the_chance_of_nothing_is_exact_too(law):
    assert exact.are_rational([law.prior.moment({})])


def test_a_known_distribution_stays_at_its_root():
    prior = Bernoulli("1/3")
    assert {branch.posterior for branch in prior.branches(prior.root)} == {prior.root}


def test_a_mixture_lists_its_possible_outcomes_in_order():
    prior = Mixture([["1/2", Categorical([1], [8])], ("1/2", Bernoulli(1)), (0, Bernoulli(0))])
    assert prior.outcomes == (0, 1, 8)
    assert [branch.outcome for branch in prior.branches(prior.root)] == [1, 8]


def test_values_are_frozen():
    assert_values_are_frozen(priors)


def test_a_mixture_is_flattened_at_any_depth_without_what_has_no_weight():
    inner = Mixture([("1/4", Beta(1, 2)), (0, Beta(5, 5)), ("3/4", Bernoulli(1))])
    outer = Mixture([("1/3", Bernoulli(0)), ("2/3", inner)])
    found = [(str(share), prior) for share, prior in flattened(outer)]
    assert found == [("1/3", Bernoulli(0)), ("1/6", Beta(1, 2)), ("1/2", Bernoulli(1))]
