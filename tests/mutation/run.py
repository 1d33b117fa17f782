"""Mutation testing of the trusted code: `make mutation`, or `make mutation ARGS=model/exact.py`.

`ARGS="evaluator --sample 60"` takes a seeded sample of one part. Each part answers to its own unit
tests alone. The exit status is 1 if a mutant survives that equivalent.toml does not explain, or if
that file explains one that is killed or gone.
"""

import argparse
import json
import os
import sys
import tempfile
import tomllib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from changes import mutants, sample
from trials import ROOT, Bench

SURVIVORS = ROOT / "build" / "survivors.json"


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
}


def fates(file, tests, batch):
    """Whether each mutant is killed. The quickest tests go first, after those that killed last."""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        intact = bench.run(file, (ROOT / file).read_text(encoding="utf-8"), tests)
        if intact.killer or not bench.run(file, "raise ImportError", tests).killer:
            sys.exit(f"{file}: {intact.killer or 'no test'} fails where it should not, or must")
        order, found = sorted(intact.seconds, key=intact.seconds.get), []
        for mutant in batch:
            killer, hung, _ = bench.run(
                file, mutant.source, tests, order, lambda test: 5 + 10 * intact.seconds.get(test, 0)
            )
            if killer and intact.seconds.get(killer, 0) < 0.3:
                order = [killer, *(test for test in order if test != killer)]
            found.append("hung" if hung else "killed" if killer else "survived")
        return found


def explained(file):
    text = Path(__file__).with_name("equivalent.toml").read_text(encoding="utf-8")
    return {change for group in tomllib.loads(text).get(file, ()) for change in group["changes"]}


def judge(file, tests, every, chosen, pool, jobs):
    """Count the chosen mutants by their fate, and print what is amiss."""
    batches = [batch for k in range(jobs) if (batch := chosen[k::jobs])]
    results = pool.map(fates, [file] * jobs, [tests] * jobs, batches)
    pairs = sorted(
        pair for both in zip(batches, results, strict=True) for pair in zip(*both, strict=True)
    )
    known, counts, left = explained(file), Counter(), []
    for mutant, fate in pairs:
        if fate == "survived" and mutant.change not in known:
            print(f"{file}:{mutant.line}: survived: {mutant.change}", flush=True)
            left.append(mutant.change)
        counts["equivalent" if fate == "survived" and mutant.change in known else fate] += 1
    dead = {mutant.change for mutant, fate in pairs if fate != "survived"}
    for change in sorted(known & dead | known - {mutant.change for mutant in every}):
        print(f"{file}: listed as equivalent, but killed or gone: {change}", flush=True)
        counts["stale"] += 1
    return counts, left


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts, source files, or folders of them")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--survivors", action="store_true", help="only those of the last run")
    parser.add_argument(
        "--sample", type=int, metavar="N", help="N mutants of each part; 0 only counts"
    )
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    options = parser.parse_args()
    last = json.loads(SURVIVORS.read_text(encoding="utf-8")) if SURVIVORS.exists() else {}
    SURVIVORS.parent.mkdir(exist_ok=True)
    whole = Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        for part, tests in PARTS.items():
            prefixes = "" if part in options.names else tuple(options.names) or ""
            every = {
                file: list(mutants((ROOT / file).read_text(encoding="utf-8")))
                for file in tests
                if file.startswith(prefixes)
            }
            counts = Counter()
            for file, chosen in sample(every, options.sample, options.seed).items():
                if options.survivors and file in last:
                    chosen = [mutant for mutant in chosen if mutant.change in last[file]]
                found, last[file] = judge(
                    file, tests[file], every[file], chosen, pool, options.jobs
                )
                counts += found
                SURVIVORS.write_text(json.dumps(last, indent=1), encoding="utf-8")
            if every:
                words = "".join(f", {counts[fate]} {fate}" for fate in sorted(counts))
                print(f"{part}: {sum(map(len, every.values()))} mutants{words}", flush=True)
            whole += counts
    return 1 if whole["survived"] or whole["stale"] or not (whole or options.sample == 0) else 0


if __name__ == "__main__":
    sys.exit(main())
