"""Whole proofs of code that uses messages, floats and the standard library."""

import logging

from contracts import SAME
from wrappers import Relayed

from banditproof.proofs import trusted
from banditproof.verify import transformation

log = logging.getLogger(__name__)


def talkative(step, state, feedback, coin):
    action, state = step(state, feedback, coin)
    print(f"chatter: {action} after {feedback!r}")  # noqa: T201
    log.error("chatter: %s", feedback)
    return action, state


def test_a_proof_says_what_it_assumes_of_messages_and_drops_them(attempt, capfd):
    result = attempt(transformation(**SAME)(lambda p, s: Relayed(p, talkative)))
    assert (result.verdict, trusted.MESSAGES_ARE_HARMLESS in result.trusted) == ("proved", True)
    assert "chatter" not in "".join(capfd.readouterr())
