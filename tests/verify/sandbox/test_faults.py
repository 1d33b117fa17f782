"""Faulty code exits 2, with its line (marked `# here`) and the smallest input that shows it."""

from pathlib import Path
from textwrap import indent

import pytest
from work_budgets import briefly_and_at_length

TEMPLATE = """\
import itertools, os, random, sys, time
from banditproof.model import Action
from banditproof.verify import transformation

CALLS = []

class Box:
    count = 0

class Mine:
    def __init__(self, policy, setting):
        self.policy, self.setting, self.count = policy, setting, 0
        self.start = (policy.start, {extra})

    def step(self, state, feedback, coin):{mark}
        inner, extra = state
{body}
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, extra)

@transformation(reward_at_least={factor})
def mine(policy, setting):
    return Mine(policy, setting)
"""


def program(body, extra="0", factor="0"):
    mark = "" if "# here" in body + factor else "  # here"
    return TEMPLATE.format(body=indent(body, " " * 8), extra=extra, factor=factor, mark=mark)


FIRST, AFTER_A_PLAY = "horizon 1, delay 0", "horizon 2, delay 0"
ENDLESS = "still running after its time limit"

FAULTS = {
    "an exception": (program("1 // 0  # here"), "ZeroDivisionError", FIRST),
    "an exception after a failure": (
        program("feedback is None or 1 // feedback  # here"),
        "outcomes  0",
        AFTER_A_PLAY,
    ),
    "an exception at one delay": (
        program("assert self.setting.delay != 29  # here"),
        "AssertionError",
        "horizon 1, delay 29",
    ),
    "an outcome besides 0 and 1": (
        program("[0, 0][feedback or 0]  # here"),
        "Error",
        AFTER_A_PLAY,
    ),
    "an exit": (program("sys.exit(0)  # here"), "SystemExit", FIRST),
    "endless recursion": (
        program("self.step(state, feedback, coin)  # here"),
        "RecursionError",
        FIRST,
    ),
    "an endless loop": (program("while feedback == 0: pass  # here"), ENDLESS, AFTER_A_PLAY),
    "a loop over a stopped input": (
        program("while self.policy.step(inner, feedback, coin)[0] is Action.STOP: pass  # here"),
        ENDLESS,
        FIRST,
    ),
    "a sleep": (program("time.sleep(1e6)  # here"), ENDLESS, FIRST),
    "a loop inside C": (program("sum(itertools.repeat(0))  # here"), "be interrupted", FIRST),
    "no state returned": (program("return Action.PLAY"), "must return (Action, state)", FIRST),
    "text for an action": (program("return 'play', state"), "must return (Action, state)", FIRST),
    "an unhashable state": (program("extra = [extra]"), "is not hashable", FIRST),
    "a state changed in place": (
        program("extra.count += 1  # here", extra="Box()"),
        "changes its state in place",
        FIRST,
    ),
    "a count kept on the policy": (
        program("self.count += 1  # here\nif self.count > 2: return Action.STOP, state"),
        "changes `self.count`",
        "delay 0",
    ),
    "a count kept in a global": (
        program("CALLS.append(1)  # here\nif len(CALLS) % 3 == 0: return Action.STOP, state"),
        "changes `CALLS`",
        "delay 0",
    ),
    "a rare draw from random": (
        program("if random.random() < 1e-30: return Action.STOP, state  # here"),
        "random generator",
        FIRST,
    ),
    "the system's entropy": (program("os.urandom(8)  # here"), "random generator", FIRST),
    "a cache whose key leaves out the outcome": (
        program("if feedback in (0, 1): extra = vars(self).setdefault('seen', feedback)  # here"),
        "changes `self.seen`",
        AFTER_A_PLAY,
    ),
    "the clock": (
        program("extra = time.time_ns()  # here"),
        "different answers",
        FIRST,
    ),
    "a float for a coin": (program("coin(0.5)  # here"), "is the float 0.5", FIRST),
    "feedback withheld": (
        program("self.policy.step(inner, None, coin)  # here"),
        "is fed None at its step 2, but is owed the outcome of its step 1",
        AFTER_A_PLAY,
    ),
    "feedback invented, and the complaint swallowed": (
        program("try: self.policy.step(inner, 1, coin)  # here\nexcept BaseException: pass"),
        "is fed 1 at its step 1, when no outcome is due",
        FIRST,
    ),
    "the wrong state passed on": (
        program("self.policy.step(state, feedback, coin)  # here"),
        "which is not its state",
        FIRST,
    ),
    "a factor that raises": (
        program("pass", factor="lambda s: 1 // s.delay  # here\n"),
        "ZeroDivisionError",
        FIRST,
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_names_its_line_and_its_smallest_input(name, command):
    source, cause, setting = FAULTS[name]
    Path("mine.py").write_text(source)
    line = next(n for n, text in enumerate(source.splitlines(), 1) if "# here" in text)
    outcome = command("check", "mine.py", "--json", "--timeout", "0.5", "--horizon", "4")
    assert outcome.status == 2
    message = outcome.json["error"]["message"]
    assert message.startswith(f"mine.py:{line}: ")
    assert (cause in message, setting in message) == (True, True), message
    assert not Path(".banditproof").exists()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("", "mine.py: it defines no transformation"),
        ("def mine(policy, setting): pass", "mine.py: it defines no transformation"),
        ("\n\ndef mine(:", "mine.py:3: SyntaxError"),
        ("\nimport no_such_module", "mine.py:2: ModuleNotFoundError"),
        ("raise SystemExit(0)", "mine.py:1: SystemExit"),
        ("\nwhile True: pass", f"mine.py:2: one call is {ENDLESS}"),
        (program("pass", factor="0.25"), "mine.py:21: reward_at_least is the float 0.25"),
        (program("os._exit(0)"), "mine, at horizon 1, delay 0: it ended the whole process"),
        (program("pass").replace("return Mine", "Mine"), "mine.py:21: mine: it returns None"),
        (program("while True:\n    try: time.sleep(9)\n    except BaseException: pass"), ENDLESS),
    ],
    ids=range(10),
)
def test_a_file_that_cannot_be_checked(source, message, command):
    Path("mine.py").write_text(source)
    status, out, err = command("check", "mine.py", "--timeout", "0.3")
    assert (status, out, "Traceback" in err) == (2, "", False)
    assert message in err


@pytest.mark.parametrize(
    "body",
    [
        "self.__dict__.setdefault('cache', {}).setdefault(feedback, 1)",
        "self.count += 1; CALLS.append(feedback)",
        "random.Random(7).random()",
        "print('a debugging print')",
    ],
    ids=["a cache", "a counter and a log", "a seeded generator", "a print"],
)
@briefly_and_at_length
def test_what_is_harmless_is_not_a_fault(body, command):
    Path("mine.py").write_text(program(body, factor="1"))
    outcome = command("check", "mine.py", "--json", "--horizon", "2")
    assert (outcome.status, outcome.json["results"][0]["verdict"]) == (0, "exhausted")


def test_a_fault_in_one_transformation_does_not_hide_the_others(command):
    other = "@transformation(plays_at_most=0)\ndef other(policy, setting):\n    return policy\n"
    Path("mine.py").write_text(program("1 // 0") + other)
    outcome = command("check", "mine.py", "--json")
    assert (outcome.status, outcome.json["results"][0]["verdict"]) == (2, "refuted")


def test_an_endless_recursion_is_still_a_fault_once_errors_are_pickled_with_tracebacks(command):
    assert command("check", "missing.py").status == 2  # so that every kind of error is defined
    pytest.importorskip("tblib.pickling_support").install()  # as importing Dask does
    Path("mine.py").write_text(FAULTS["endless recursion"][0])
    status, _, err = command("check", "mine.py")
    assert (status, "RecursionError" in err) == (2, True)
