"""What fuzzing has found, and that the samples which it starts from are read."""

import pytest
from readers import SAMPLES, refusal

NAMED = {sample.name: sample for sample in SAMPLES}


@pytest.mark.parametrize("name", NAMED)
def test_each_sample_is_read(name, tmp_path):
    assert refusal(NAMED[name], NAMED[name].read_bytes(), tmp_path) is None


@pytest.mark.parametrize(
    ("name", "after", "run", "cause"),
    [
        ("free.mps", "x gain 3", "1", "line 10: a number must be"),
        ("gurobi.sol", "x 3", "1", "line 3: a value must be"),
        ("optimal-v1.json", '"objective": "', "1", "must be an integer, a decimal"),
        ("fixed.mps", "", "\n", "is not a section of MPS"),
        ("program.lp", "3 x", "(", "looks like arithmetic"),
        ("instance-v1.toml", "horizon", ".a", "nested past the limit"),
    ],
)
def test_a_long_run_of_one_thing_is_read_in_one_pass(name, after, run, cause, tmp_path):
    """Each of these takes hours if the reader starts again at every character."""
    text = NAMED[name].read_text().replace(after, after + run * 900_000 + "?", 1)
    found = refusal(NAMED[name], text.encode(), tmp_path)
    assert cause in found


def test_an_error_is_short_however_long_the_name_that_it_quotes(command, tmp_path):
    (tmp_path / "a.mps").write_text(f"ROWS\n N r\nCOLUMNS\n x {'r' * 100_000} 1\nENDATA\n")
    status, _, error = command("lp", "a.mps")
    assert (status, len(error) < 1000) == (2, True)
    assert error.startswith("error: a.mps: line 4: the row 'rrr")
    assert error.endswith("rrr' is not declared in ROWS\n")
