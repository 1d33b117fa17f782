"""Mutants of the model that answer to the quick `verify` alone, and to no unit test.

The suite is cut into pieces: each property of a claim, and its proof. A mutant meets only the
pieces that call its function, the quickest first, until a verdict changes. That can miss a change
of verdict, and cannot invent one.
"""

import json
import os
import signal
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

from hypothesis import Phase
from trials import ROOT, Bench

REACH = ROOT / "build" / "reach.json"
"""For each piece, its seconds and the functions of the model that it calls."""

PROOF, IMPORT = "its proof", "import"
SOLVING = 10
"""The seconds that are reckoned for a proof's solver, which calls nothing in the model."""
CHANGED = 100
"""An exit status that is not the number of a signal."""


def _pieces():
    """Each piece by name, with its claim. Only a fork calls this, so that it imports the mutant."""
    from banditproof.verify.catalogue import CATALOGUE

    pieces = {}
    for claim in CATALOGUE:
        for each in claim.properties:
            pieces[f"{claim.id}: {each.name}"] = (
                claim,
                replace(claim, proof=None, properties=[each]),
            )
        if claim.proof:
            pieces[f"{claim.id}: {PROOF}"] = claim, replace(claim, properties=())
    return pieces


def _sitting(folder):
    """Shrinking a counterexample changes no verdict, and so is left out."""
    from banditproof.verify.claims.judge import sitting
    from banditproof.verify.strategies import seeded

    os.chdir(folder)
    seeded.Phase = SimpleNamespace(generate=Phase.generate, shrink=Phase.generate)
    return sitting(0, "quick", False, Path("witnesses"))


def _traced(work, folder):
    codes, start = set(), time.process_time()
    sys.settrace(lambda frame, *_: codes.add((frame.f_code.co_filename, frame.f_code.co_qualname)))
    try:
        result = work()
    finally:
        sys.settrace(None)
    root = f"{folder}/banditproof/"
    calls = {
        f"{file.removeprefix(root)} {name.replace('<locals>.', '')}"
        for file, name in codes
        if file.startswith(f"{root}model/")
    }
    return result, {"seconds": time.process_time() - start, "calls": sorted(calls)}


def _survey(folder, pipe):
    known = json.loads(REACH.read_text(encoding="utf-8")) if REACH.exists() else {}
    pieces, known[IMPORT] = _traced(_pieces, folder)
    from banditproof.proofs.kernel import Theory

    with _sitting(folder) as judge:
        for name, (_, piece) in pieces.items():
            pipe.send(name)
            if name not in known and piece.proof:
                known[name] = _traced(lambda piece=piece: list(piece.proof(Theory())), folder)[1]
                known[name]["seconds"] += SOLVING
            elif name not in known:
                result, known[name] = _traced(partial(judge.judge, piece), folder)
                if result.verdict != piece.on_record:
                    return CHANGED
    REACH.write_text(json.dumps({n: known[n] for n in (IMPORT, *pieces)}), encoding="utf-8")
    return 0


def survey(*, afresh):
    """Run the intact suite, to learn what each piece calls."""
    if afresh:
        REACH.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        if killer := Bench(folder).fork(partial(_survey, folder)).killer:
            sys.exit(f"{killer} fails with no mutant")


def _reaching(reach, file, function):
    """Code that runs on import, such as a constant's, may matter to any user of its file."""
    name, pieces = f"{file} {function}", {n: reach[n] for n in reach if n != IMPORT}
    on_import = function == "module" or name in reach[IMPORT]["calls"]
    wanted = (lambda call: call.startswith(f"{file} ")) if on_import else name.__eq__
    seconds = {n: each["seconds"] for n, each in pieces.items() if any(map(wanted, each["calls"]))}
    return sorted(seconds.items(), key=lambda pair: pair[1])


def _judge(folder, chosen, pipe):
    """Time is the processor's, so that a busy machine makes nothing hang."""
    pieces = _pieces()
    with _sitting(folder) as judge:
        for name, seconds in chosen:
            pipe.send(name)
            signal.setitimer(signal.ITIMER_PROF, 20 + 10 * seconds)
            claim, piece = pieces[name]
            verdict = judge.judge(piece).verdict
            # Short of a refutation, a claim's verdict may not be that of one piece.
            if verdict != piece.on_record and (
                verdict == "refuted" or judge.judge(claim).verdict != claim.on_record
            ):
                return CHANGED
    return 0


def fates(file, batch):
    """Each mutant's fate, and the piece that decided it."""
    reach = json.loads(REACH.read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        for mutant in batch:
            work = partial(_judge, folder, _reaching(reach, file, mutant.change.partition(":")[0]))
            with bench.changing(file, mutant.source):
                trial = bench.fork(work)
            if trial.hung or trial.status == signal.SIGPROF:
                yield "hung", trial.killer
            else:
                fate = {0: "survived", CHANGED: "changed a verdict"}.get(trial.status, "crashed")
                yield fate, trial.killer
