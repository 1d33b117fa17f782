"""What is declared through an indexed view is separate at each index."""

from proving import verdict

from banditproof.proofs.kernel import COUNT, INT, Theory
from banditproof.proofs.library.indexed import at_index, indexed


def test_a_theorem_of_the_view_holds_at_each_index_of_that_index_alone(solver):
    theory = Theory()
    j = theory.variable("j", INT)
    view = indexed(theory, j)
    n, size = view.variable("n", COUNT), view.constant("size", INT)
    total = view.define("total", [COUNT], INT, empty=0, step=lambda this, k: this(k) + size)
    product = view.induct("a repeated sum", on=n, show=total(n) == n * size)

    def follows(summed, multiplied):
        claim = at_index(total(n), j, summed) == n * at_index(size, j, multiplied)
        theorem = theory.prove("it", given={"a count": n >= 0}, show=claim, using=[product.at(j=3)])
        return verdict(theorem, solver=solver) == "proved"

    assert [follows(3, 3), follows(3, 4), follows(4, 4)] == [True, False, False]
