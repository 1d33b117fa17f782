import shutil
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from banditproof.verify import Result, Verdict
from banditproof.verify.cli import output
from banditproof.verify.reports import entries, junit_xml, report_files
from banditproof.verify.reports.entries import Entry

EXAMPLES = Path(__file__).parents[3] / "examples"
FILES = "--html", "r.html", "--junit", "r.xml"


class Page(HTMLParser):
    def __init__(self, path="r.html"):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


def counts():
    suite = ElementTree.parse("r.xml").getroot()[0]
    return [int(suite.get(key)) for key in ("tests", "failures", "errors")]


def test_a_counterexample_has_its_runs_its_path_and_its_gap(command):
    shutil.copy(EXAMPLES / "halve.py", ".")
    assert command("check", "halve.py", *FILES).status == 1
    page = Page()
    assert counts() == [1, 1, 0]
    assert [cell.get("class") for cell in page.all("td")].count("differs") == 2
    assert [box["stroke"] for box in page.all("rect")] == ["#d9480f"] * 3
    line = page.all("polyline")[0]["points"].split()
    assert (line[0], line[20], line[-1]) == ("80.0,14.0", "280.0,79.0", "480.0,144.0")  # −θ/2
    assert not any({"src", "onload"} & set(attributes) for _, attributes in page.tags)


def test_a_page_says_each_thing_once(command):
    command("init", ".")
    assert command("prove", "transformations.py", *FILES).status == 1
    facts = [
        "every horizon, delay, policy and prior",
        "used == result.plays",
        "Theorem 1 turns a bound",
        "plays ≤ 1 × original",
        "horizon 2, delay 0",
        "play→1",
    ]
    assert [Page().text.count(words) for words in facts] == [1] * len(facts)
    assert Page().text.count("reward ≥ 1/2 × original") == 2  # each contract claims it
    assert Page().all("pre") == []


def test_claims_have_their_lemmas_and_an_expected_refutation_passes(command):
    assert command("verify", "lp.chain", "lp.chain.printed", "--jobs", 1, *FILES).status == 0
    assert counts() == [2, 0, 0]
    assert all(words in Page().text for words in ("the rates never rise", "refuted (as on record)"))


def test_an_audit_and_faulty_code_are_reported_too(command):
    command("audit", EXAMPLES / "tiny_entry.mps", "--solver", "highs", *FILES)
    assert (counts(), "were dropped" in Page().text) == ([1, 1, 0], True)
    Path("bad.py").write_text("1 / 0")
    assert (command("check", "bad.py", *FILES).status, counts()) == (2, [1, 0, 1])


@pytest.mark.parametrize(
    "words",
    [
        ["audit", EXAMPLES / "tiny_entry.mps", "--solver", "highs"],
        ["check", EXAMPLES / "halve.py"],
        ["verify", "lp.chain.printed"],
    ],
)
def test_junit_has_times(words, command):
    command(*words, "--junit", "r.xml")
    root = ElementTree.parse("r.xml").getroot()
    whole, suite, case = (float(e.get("time")) for e in (root, root[0], root.find(".//testcase")))
    assert whole == suite >= case > 0


def test_cases_with_no_time_of_their_own_share_what_is_left():
    cases = [Entry("a", "proved", "", 0, seconds=seconds) for seconds in (None, 4.0, 0.0, None)]
    root = ElementTree.fromstring(junit_xml.render("t", cases, 10.0))
    assert [float(case.get("time")) for case in root.iter("testcase")] == [3, 4, 0, 3]


def test_news_of_progress_does_not_restart_the_clock(monkeypatch):
    now = [0]

    def work():
        for item in "begun", 1, 2:
            now[0] += 5
            yield item

    monkeypatch.setattr(output, "monotonic", lambda: now[0])
    shown = []
    assert output.collect(work(), shown.append) == ([(1, 10), (2, 5)], [])
    assert shown == ["begun", "", ""]


@pytest.mark.parametrize("status", [1, 3])
def test_a_users_text_stays_text(status, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = '</pre><script>"&\x00\x1b\udc80'
    entry = Entry(words, words, words, status, words, [(words, words)])
    report_files.save(words, [entry], Path("r.html"), Path("r.xml"))
    assert (Page().all("script"), '<script>"&\\x00' in Page().text) == ([], True)
    assert counts() == [1, status == 1, status == 3]


def test_a_report_cannot_replace_the_input(command):
    shutil.copy(EXAMPLES / "halve.py", ".")
    assert command("check", "halve.py::halve_horizon", "--html", "halve.py").status == 2
    assert Path("halve.py").read_text() == (EXAMPLES / "halve.py").read_text()


def test_a_report_cannot_replace_what_looks_like_an_input_left_out(command):
    shutil.copy(EXAMPLES / "tiny_entry.mps", ".")
    assert command("audit", "--html", "tiny_entry.mps").status == 2
    assert Path("tiny_entry.mps").read_text() == (EXAMPLES / "tiny_entry.mps").read_text()


@pytest.mark.parametrize(
    "words", ["verify truncaton", "check x.py --horizon 99", "audit x.mps --solver highs"]
)
def test_bad_input_leaves_no_earlier_pass_standing(words, command):
    report_files.save("earlier", [Entry("all", "proved", "", 0)], Path("r.html"), Path("r.xml"))
    status, _, error = command(*words.split(), *FILES)
    assert (status, counts()) == (2, [1, 0, 1])
    assert error.removeprefix("error: ").strip() in Page().text


def test_an_interrupted_run_leaves_no_earlier_pass_standing(command, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    report_files.save("earlier", [Entry("all", "proved", "", 0)], None, Path("r.xml"))
    monkeypatch.setattr("banditproof.verify.suite.selection.select", interrupt)
    assert (command("verify", *FILES).status, counts()) == (130, [1, 0, 1])


def test_a_report_that_cannot_be_written_is_refused_before_the_work(command):
    Path("folder").mkdir()
    assert command("check", EXAMPLES / "halve.py", "--html", "folder").status == 2
    assert not Path(".banditproof").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "a.py", "b.py", *FILES],
        ["check", "a.py", "--horizon", "abc", "--html=r.html", "--junit=r.xml"],
        ["audit", "--cases", "0", *FILES],
        ["verify", "--html", "r.html/page.html", "--junit", "r.xml"],
    ],
)
def test_a_command_line_that_is_refused_leaves_no_earlier_pass(command, arguments):
    report_files.save("earlier", [Entry("a", "proved", "", 0)], Path("r.html"), Path("r.xml"))
    assert command(*arguments).status == 2
    assert counts() == [1, 0, 1]
    assert ("did not finish" in Page().text) == ("r.html/page.html" not in arguments)


def test_a_refused_command_line_touches_no_file_but_a_report(command):
    Path("notes.xml").write_text("<?xml mine")
    report_files.save("earlier", [Entry("a", "proved", "", 0)], None, Path("r.xml"))
    assert command("check", "--junit", "notes.xml", "--html").status == 2
    assert command("check", "--junit", "r.xml", "--help").status == 0
    assert "writes no report" in command("verify", "--list", "--junit", "r.xml").err
    assert (Path("notes.xml").read_text(), counts()) == ("<?xml mine", [1, 0, 0])


def test_a_pass_keeps_its_trusted_steps_and_warnings_in_junit():
    result = Result("a", Verdict.PROVED, "every size", ("a step",))
    entry = entries.of_result(result)._replace(text="premise: p")
    printed = ElementTree.fromstring(junit_xml.render("t", [entry])).findtext(".//system-out")
    assert printed.splitlines() == ["proved: every size", "premise: p", "trusted: a step"]


def test_a_wrong_solvers_message_is_its_fault(command):
    command("audit", EXAMPLES / "tiny_entry.mps", "--solver", "highs", *FILES)
    message = ElementTree.parse("r.xml").find(".//failure").get("message")
    assert message == "wrong: it says unbounded, but the LP is feasible and bounded"
