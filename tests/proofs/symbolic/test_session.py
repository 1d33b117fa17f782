import os
import signal
import threading
from itertools import combinations

import pytest

from banditproof.proofs.symbolic.logic.session import Session


def test_ctrl_c_during_a_hard_question_reaches_python():
    pigeons = [f"pigeon{number}" for number in range(14)]
    session = Session()
    session.add("".join(f"(declare-const {p} Int)(assert (<= 1 {p} 13))" for p in pigeons))
    session.add("".join(f"(assert (distinct {a} {b}))" for a, b in combinations(pigeons, 2)))
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            session.ask(efforts=[10**9])
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
