"""Files as people save them give the same answer. Past a limit, the refusal needs little memory."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

from banditproof.model import Action, Arm, Bernoulli, PolicyTree, evaluate, load_policy, save_policy
from banditproof.model.policies.tree import Act, Stop

FILES = {
    "i.toml": (
        '# {0}\n\nhorizon\t= 2\n[[arms]]\nname = "{0}"\nprior.beta = [1, 1]\ncount = 2\n',
        ["solve", "i.toml", "--for", "optimum"],
    ),
    "p.mps": (
        "* {0}\nNAME\nROWS\n N obj\n G r\n\nCOLUMNS\n\t{0}\tobj 13 r 12\nRHS\n b r 1\nENDATA\n",
        ["lp", "p.mps"],
    ),
    "p.lp": ("\\ {0}\nmin\n 13 {0}\n\nst\n\t12 {0} >= 1\nend\n", ["lp", "p.lp"]),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_the_encoding_and_the_line_ends_change_no_result(name, encoding, command):
    text, arguments = FILES[name]
    mark = "\ufeff" if encoding == "utf-16-be" else ""
    Path(name).write_bytes((mark + text.format("é日本")).replace("\n", "\r\n").encode(encoding))
    status, out, error = command(*arguments)
    assert (status, "= 13/12" in out, error) == (0, True, "")


@pytest.mark.parametrize(("encoding", "word"), [("cp932", "表"), ("cp1252", "3\xa0z")])
def test_a_code_page_is_not_guessed_at(command, encoding, word):
    """In another code page, the first opens a comment and the second is one name."""
    Path("p.lp").write_bytes(f"min\n x + {word} + 5 y\nst\n y >= 1\nend\n".encode(encoding))
    status, _, error = command("lp", "p.lp")
    assert (status, "p.lp: line 2: the byte 0x" in error, "as UTF-8" in error) == (2, True, True)


def test_a_number_of_100_000_digits_works(command):
    number = "7" * 100_000
    Path("i.toml").write_text(f'horizon = 1\n[[arms]]\nprior.bernoulli = "1/{number}"\n')
    assert (
        command("solve", "i.toml", "--for", "optimum", "--json").json["values"]["optimum"]
        == f"1/{number}"
    )
    Path("p.lp").write_text(f"min\n x\nst\n {number} x >= 1\nend\n")
    assert command("lp", "p.lp", "--json").json["objective"] == f"1/{number}"


def test_a_policy_10_000_steps_deep_works(tmp_path):
    save_policy(
        tmp_path / "p.json", PolicyTree((Stop(), *(Act(Action.PLAY, k) for k in range(10_000))))
    )
    assert evaluate(load_policy(tmp_path / "p.json"), Arm(Bernoulli(1)), 10_000).reward == 10_000


CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from banditproof.verify.cli import main
for words in sys.argv[1:]:
    assert main(words.split()) == 2, words
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_what_is_past_a_limit_is_refused_under_a_cap_on_memory(tmp_path):
    arm = "[[arms]]\nprior.beta = [1, 1]\ncount = 2\n"
    (tmp_path / "exponent.toml").write_text(f"horizon = 2\n{arm}bid = 1e999999999\n")
    (tmp_path / "long.toml").write_text(f"horizon = 1e30\n{arm}")
    (tmp_path / "deep.json").write_text("[" * 100_000)
    (tmp_path / "bomb.mps.gz").write_bytes(gzip.compress(b"\n" * 2**24) * 256)  # 4 GiB
    commands = ["solve exponent.toml", "solve deep.json", "lp bomb.mps.gz", "simulate long.toml"]
    commands += ["solve long.toml --for optimum", "solve long.toml --for lp2 --float"]
    commands += ["lp long.toml --of lp1", "solve long.toml --for upper_bound"]
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *commands],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    lines = done.stderr.splitlines()
    assert [("past the limit" in line, "memory" in line) for line in lines] == [(True, False)] * 8


@pytest.mark.parametrize(
    ("name", "power"), [("lp2", 24), ("combine", 24), ("practical", 36), ("upper_bound", 36)]
)
def test_a_huge_horizon_is_refused_for_its_size_and_not_on_reaching_the_limit(name, power, command):
    Path("i.toml").write_text("horizon = 1e12\n[[arms]]\nprior.beta = [1, 1]\n")
    error = command("solve", "i.toml", "--for", name).err  # T² entries for LP2, and 5T³/6 otherwise
    assert f"needs about 10^{power}. No machine is large enough" in error


@pytest.mark.parametrize(
    ("horizon", "runs", "advice"), [(10**9, 2, "a shorter horizon"), (10, 10**10, "fewer runs")]
)
def test_a_simulation_that_is_too_large_is_told_what_would_help(horizon, runs, advice, command):
    Path("i.toml").write_text(f"horizon = {horizon}\n[[arms]]\nprior.beta = [1, 1]\n")
    assert command("simulate", "i.toml", "--runs", str(runs)).err.endswith(f"Try {advice}\n")


@pytest.mark.parametrize(("name", "sign"), [("i.toml", "="), ("i.json", ":")])
def test_tables_and_lists_200_deep_work(name, sign, command):
    prior = '"mixture"=[{"weight"=1, ' * 100 + '"bernoulli"=0.5' + "}]" * 100
    arms = f'"arms"=[{{"prior"={{{prior}}}}}]'
    text = f'"horizon"=2\n{arms}' if sign == "=" else f'{{"horizon"=2, {arms}}}'
    Path(name).write_text(text.replace("=", sign))
    assert command("solve", name, "--for", "optimum").out == "optimum = 1\n"


def test_a_dag_10_000_plays_deep_works(command):
    nodes = {f"n{k}": [{"outcome": 1, "probability": 1, "to": f"n{k + 1}"}] for k in range(10_000)}
    dag = {"root": "n0", "nodes": nodes | {"n10000": {"mean": 1}}}
    Path("i.json").write_text(json.dumps({"horizon": 10_000, "arms": [{"prior": {"dag": dag}}]}))
    assert command("solve", "i.json", "--for", "optimum").out == "optimum = 10000\n"
