"""An output replaces only a file of its own kind, and never one that is read-only."""

import gzip
from pathlib import Path

import pytest

from banditproof.model import Arm, Beta, InputError, Instance, load_instance, save_instance
from banditproof.model.files.documents import write_text

PROGRAM = "Maximize\n obj: x\nSubject To\n c: 3 x <= 2\nEnd\n"
INSTANCE = "horizon = 2\n[[arms]]\nprior = { beta = [1, 1] }\ncount = 2\n"
AUDIT = "audit", "p.lp", "--solution", "p.sol"
SIMULATE = "simulate", "i.toml", "--policies", "greedy", "--runs", 2, "--plot"

WRITERS = {
    "certificate": ("lp", "p.lp", "--certificate", "out.json"),
    "vipr": ("lp", "p.lp", "--vipr", "out.vipr"),
    "lp": ("lp", "p.lp", "--write", "out.lp"),
    "mps": ("lp", "p.lp", "--write", "out.mps"),
    "zipped": ("lp", "p.lp", "--write", "out.mps.gz"),
    "prism": ("solve", "i.toml", "--prism", "out.prism"),
    "html": (*AUDIT, "--html", "out.html"),
    "junit": (*AUDIT, "--junit", "out.xml"),
    "svg": (*SIMULATE, "out.svg"),
    "png": (*SIMULATE, "out.png"),
    "pdf": (*SIMULATE, "out.pdf"),
}
FOREIGN = [
    b"NAME,a,b\nROWS,1,2\n",
    b"max = 3\nend = 4\n",
    INSTANCE.encode(),
    gzip.compress(b"notes"),
    b'{"format": "banditproof-policy", "version": 1, "nodes": [{"stop": true}]}',
    b'<!doctype html>\n<html><body>Look for name="banditproof-report-version"</body></html>',
    b'<?xml version="1.0"?>\n<testsuites><testsuite name="banditproof-junit-version"/>',
    b'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>',
    b"%PDF-1.4\n/Creator (LaTeX)\n",
    b"\x89PNG\r\n\x1a\n" + bytes(200),
    b"mdp\nmodule mine\nendmodule\n",
]


@pytest.fixture
def run(command):
    Path("p.lp").write_text(PROGRAM)
    Path("p.sol").write_text("# Objective value = 0.666666666667\nx 0.666666666667\n")
    Path("i.toml").write_text(INSTANCE)
    return command


@pytest.mark.parametrize("words", WRITERS.values(), ids=WRITERS)
def test_an_output_replaces_its_own_kind_and_nothing_else(run, words):
    path = Path(words[-1])
    for content in FOREIGN:
        path.write_bytes(content)
        status, _, err = run(*words)
        assert (status, path.read_bytes()) == (2, content)
        assert f"{path}: cannot be written: it would replace a file that is not" in err
    path.write_bytes(b"")
    assert [run(*words).status, run(*words).status] == [0, 0]
    path.chmod(0o444)
    before = path.read_bytes(), path.stat().st_ino
    status, _, err = run(*words)
    assert (status, "it is read-only" in err) == (2, True)
    assert (path.read_bytes(), path.stat().st_ino) == before


@pytest.mark.parametrize("option", ["--certificate", "--vipr"])
def test_a_link_or_a_roundabout_path_does_not_expose_a_program(run, option):
    Path("other.lp").write_text(PROGRAM)
    Path("link").symlink_to("other.lp")
    for name in "other.lp", "link", "missing/../other.lp":
        assert run("lp", "p.lp", option, name).status == 2
    assert Path("other.lp").read_text() == PROGRAM


def test_one_report_is_not_made_if_the_other_is_refused(run):
    assert run(*AUDIT, "--html", "new.html", "--junit", "i.toml").status == 2
    assert (Path("new.html").exists(), Path("i.toml").read_text()) == (False, INSTANCE)


def test_an_instance_replaces_only_an_instance_in_json(tmp_path):
    instance, path = Instance(3, [Arm(Beta(1, 2))]), tmp_path / "file"
    for content in INSTANCE, PROGRAM, '{"bidders": [], "types": []}', '{"name": "mine"}':
        path.write_text(content)
        with pytest.raises(InputError, match="not an instance in JSON"):
            save_instance(path, instance)
        assert path.read_text() == content
    path.write_text('{"horizon": 1, "arms": [{"prior": {"bernoulli": 1}}]}')
    save_instance(path, instance)
    assert load_instance(path) == instance


def test_text_of_no_known_kind_replaces_nothing(tmp_path):
    write_text(path := tmp_path / "file", "first")
    with pytest.raises(InputError, match="not of the same kind"):
        write_text(path, "second")
    assert path.read_text() == "first"


def test_an_input_is_not_replaced_by_its_own_kind_under_any_name(run):
    Path("soft.lp").symlink_to("p.lp")
    Path("hard.lp").hardlink_to("p.lp")
    for name in "p.lp", "soft.lp", "hard.lp", "missing/../p.lp":
        assert "reads or writes it already" in run("lp", "p.lp", "--write", name).err
        assert Path(name).resolve().read_text() == PROGRAM
