"""Mutation testing: `make mutation`, or `make mutation ARGS="evaluator --sample 60"`.

Each part of the trusted code answers to its own unit tests alone. In the part `verify`, the model
answers to that command alone. The exit status is 1 if a mutant survives that the part's list does
not explain, or if the list explains one that is killed or gone.
"""

import argparse
import json
import os
import sys
import tempfile
import tomllib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import verdicts
from changes import mutants, sample
from trials import ROOT, Bench

RECORD = ROOT / "build" / "fates.jsonl"
"""A line for each mutant that has been run: its part, file, change, fate and killer."""


def _each(pattern, names):
    return [pattern.format(name) for name in names.split()]


_POLICIES = [
    *_each("tests/model/execution/test_{}.py", "coins evaluation sums timing"),
    *_each("tests/model/{}.py", "policies/test_protocol simulation/test_runners"),
]
_LP = _each("tests/model/lp/test_{}.py", "program certificate corruption")
_KERNEL = sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("proofs/kernel/[!_]*.py"))
_INTERPRETER = sorted(
    str(p.relative_to(ROOT)) for p in ROOT.glob("proofs/symbolic/python/[!_]*.py")
)
_MODEL = [
    *_each("model/arms/{}.py", "priors arm beliefs"),
    *_each("model/transformations/{}.py", "truncation virtual_clock block_player blocks"),
    *_each("model/transformations/{}.py", "delay_free compaction doubling"),
    *_each("model/execution/{}.py", "evaluation global_evaluation arm_process forward timing"),
    *_each("model/planners/flat/{}.py", "flows batches lp1 lp2"),
    *_each("model/{}.py", "algorithms/rounding algorithms/combine allocation/combine"),
]
PARTS = {
    "exact numbers": {"model/exact.py": ["tests/model/test_exact.py"]},
    "evaluator": {
        **dict.fromkeys(
            [
                *_each("model/execution/{}.py", "evaluation forward sums coins timing"),
                "model/policies/machine.py",
            ],
            _POLICIES,
        ),
        "model/arms/arm.py": ["tests/model/arms/test_arm.py"],
        "model/arms/priors.py": ["tests/model/arms/test_priors.py"],
    },
    "certificate checker": {"model/lp/certificate.py": _LP, "model/lp/program.py": _LP[:1]},
    "sign test": {"model/numerics/signs.py": ["tests/model/numerics/test_signs.py"]},
    "proof kernel": {
        **{file: ["tests/proofs/kernel"] for file in _KERNEL},
        "model/worker_process.py": ["tests/model/test_worker_process.py"],
    },
    "interpreter": {file: ["tests/proofs/symbolic/test_python.py"] for file in _INTERPRETER},
    "verify": dict.fromkeys(_MODEL),
}
SAMPLES = {"interpreter": 60, "verify": 200}
"""The parts of which only a sample has had its survivors explained."""


def fates(file, tests, batch):
    """Whether each mutant is killed. The quickest tests go first, after those that killed last."""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        intact = bench.run(file, (ROOT / file).read_text(encoding="utf-8"), tests)
        if intact.killer or not bench.run(file, "raise ImportError", tests).killer:
            sys.exit(f"{file}: {intact.killer or 'no test'} fails where it should not, or must")
        order = sorted(intact.seconds, key=intact.seconds.get)
        for mutant in batch:
            killer, hung, *_ = bench.run(
                file, mutant.source, tests, order, lambda test: 5 + 10 * intact.seconds.get(test, 0)
            )
            if killer and intact.seconds.get(killer, 0) < 0.3:
                order = [killer, *(test for test in order if test != killer)]
            yield "hung" if hung else "killed" if killer else "survived", killer


def record(part, file, batch):
    tests = PARTS[part][file]
    found = verdicts.fates(file, batch) if part == "verify" else fates(file, tests, batch)
    for mutant, (fate, killer) in zip(batch, found, strict=True):
        with RECORD.open("a", encoding="utf-8") as lines:
            print(json.dumps([part, file, mutant.change, fate, killer]), file=lines)


def recorded(part, file):
    """The latest fate of each of the file's mutants that has been run."""
    rows = map(json.loads, RECORD.read_text(encoding="utf-8").splitlines())
    return {change: fate for *place, change, fate, _ in rows if place == [part, file]}


def explained(part, file):
    name = "still_true.toml" if part == "verify" else "equivalent.toml"
    text = Path(__file__).with_name(name).read_text(encoding="utf-8")
    return {change for group in tomllib.loads(text).get(file, ()) for change in group["changes"]}


def judge(part, file, every, chosen, pool, options):
    """Count the chosen mutants by their fate, and print what is amiss."""
    known, counts = explained(part, file), Counter()
    done = recorded(part, file) if options.resume or options.survivors else {}
    if options.survivors:
        done = {
            change: fate for change, fate in done.items() if fate != "survived" or change in known
        }
    left = [mutant for mutant in chosen if mutant.change not in done]
    batches = [batch for k in range(options.jobs) if (batch := left[k :: options.jobs])]
    list(pool.map(partial(record, part, file), batches))
    found = recorded(part, file)
    for line, change, _ in chosen:
        if (fate := found[change]) == "survived" and change not in known:
            print(f"{file}:{line}: survived: {change}", flush=True)
        counts["explained" if fate == "survived" and change in known else fate] += 1
    dead = {mutant.change for mutant in chosen if found[mutant.change] != "survived"}
    for change in sorted(known & dead | known - {mutant.change for mutant in every}):
        print(f"{file}: explained, but killed or gone: {change}", flush=True)
        counts["stale"] += 1
    return counts


def run(part, pool, options):
    prefixes = "" if part in options.names else tuple(options.names) or ""
    files = [file for file in PARTS[part] if file.startswith(prefixes)]
    sources = {file: (ROOT / file).read_text(encoding="utf-8") for file in files}
    every = {file: list(mutants(text, subtle=part == "verify")) for file, text in sources.items()}
    size, counts = SAMPLES.get(part) if options.sample is None else options.sample, Counter()
    if part == "verify" and files and size:
        verdicts.survey(afresh=not (options.resume or options.survivors))
    for file, chosen in sample(every, size, options.seed).items():
        counts += judge(part, file, every[file], chosen, pool, options)
    if files:
        words = "".join(f", {counts[fate]} {fate}" for fate in sorted(counts))
        print(f"{part}: {sum(map(len, every.values()))} mutants{words}", flush=True)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts, source files, or folders of them")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--sample", type=int, metavar="N", help="N of each part; 0 only counts")
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    parser.add_argument("--resume", action="store_true", help="keep the fates of earlier runs")
    parser.add_argument("--survivors", action="store_true", help="keep all but the unexplained")
    options = parser.parse_args()
    RECORD.parent.mkdir(exist_ok=True)
    RECORD.touch()
    with ProcessPoolExecutor(options.jobs) as pool:
        whole = sum((run(part, pool, options) for part in PARTS), Counter())
    return 1 if whole["survived"] or whole["stale"] or not (whole or options.sample == 0) else 0


if __name__ == "__main__":
    sys.exit(main())
