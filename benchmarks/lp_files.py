"""Time the exact solver beside QSopt_ex: python benchmarks/lp_files.py FOLDER [SECONDS]

It needs `esolver` (Debian's qsopt-ex). Our time is that of reading, solving and checking, within
one process. esolver's is that of its process, on a copy that is already unzipped. Each side's
start-up is measured on a one-row LP, reported apart, and taken off esolver's times. A file counts
toward the totals only if both solve it, and then they must agree exactly.
"""

import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from banditproof.model.exact import show
from banditproof.model.files.documents import read_text
from banditproof.model.lp import solve_exactly
from banditproof.model.lp.formats import load_lp
from banditproof.verify.cli.programs import without_collections

TINY = "NAME tiny\nROWS\n N obj\n G r\nCOLUMNS\n x obj 1 r 1\nRHS\n b r 1\nENDATA\n"


def timed(work, *arguments):
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def ours(path):
    with without_collections():
        program = load_lp(path).program
        found = solve_exactly(program)
    # esolver leaves out the objective's constant.
    return show(found.objective - program.constant) if found.status == "optimal" else found.status


def esolver(path, seconds):
    solution = path.with_suffix(".sol")
    solution.unlink(missing_ok=True)
    command = ["esolver", *["-L"] * (path.suffix == ".lp"), "-O", solution, path]
    try:
        subprocess.run(command, capture_output=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired:
        return None
    text = solution.read_text() if solution.exists() else ""
    found = re.search(r"Value = (\S+)", text) or re.search("status = (INFEASIBLE|UNBOUNDED)", text)
    return found and found[1].lower()


def whole_process(path):
    command = Path(sys.executable).with_name("banditproof")
    subprocess.run([command, "lp", path], capture_output=True, check=True)


def main(folder, seconds="600"):
    def say(text):
        sys.stdout.write(text + "\n")
        sys.stdout.flush()

    with TemporaryDirectory() as scratch:
        (tiny := Path(scratch, "tiny.mps")).write_text(TINY)
        ours(tiny)
        start_up = min(timed(whole_process, tiny)[1] for _ in range(5))
        its_start_up = min(timed(esolver, tiny, 10)[1] for _ in range(5))
        totals, count = [0.0, 0.0], 0
        for path in sorted(Path(folder).iterdir()):
            name = path.name.removesuffix(".gz")
            if name.endswith((".mps", ".lp")):
                (copy := Path(scratch, name)).write_text(read_text(path))
                answer, our_time = timed(ours, path)
                other, its_time = timed(esolver, copy, float(seconds))
                if other not in (None, answer):
                    raise SystemExit(f"{name}: the answers differ")
                its_time -= its_start_up
                peer = "no answer" if other is None else f"{its_time:7.2f} s"
                say(f"{name:<20} {our_time:7.2f} s   esolver {peer}")
                if other is not None:
                    totals, count = [totals[0] + our_time, totals[1] + its_time], count + 1
    ratio = f", ratio {totals[0] / totals[1]:.2f}" if count else ""
    say(f"{count} files: {totals[0]:.1f} s, esolver {totals[1]:.1f} s{ratio}")
    say(f"start-up, for each process: {start_up:.2f} s, esolver {its_start_up:.3f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
