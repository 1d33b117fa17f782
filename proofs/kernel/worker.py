"""Answer SMT-LIB scripts, one JSON line each, in a process that its parent can end.

Each script gets a fresh solver, so that its answer does not depend on what was asked before.
This file is run by path and imports nothing of banditproof, which keeps its start short.
"""

import json
import signal
import sys


def ask_z3(script: str, effort: int) -> tuple[str, str]:
    import z3

    solver = z3.Solver(ctx=z3.Context())
    solver.set(rlimit=effort)
    solver.from_string(script)
    answer = str(solver.check())
    return answer, solver.reason_unknown() if answer == "unknown" else ""


def ask_cvc5(script: str, effort: int) -> tuple[str, str]:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", str(effort))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager())
    answer = output.strip()
    return (answer, "") if answer in ("sat", "unsat") else ("unknown", answer)


def serve(solver: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    ask = {"z3": ask_z3, "cvc5": ask_cvc5}[solver]
    for line in sys.stdin:
        try:
            reply = ask(*json.loads(line))
        except Exception as error:  # each solver has error types of its own
            reply = "unknown", f"{type(error).__name__}: {error}"
        sys.stdout.write(json.dumps(reply) + "\n")
        sys.stdout.flush()


if __name__ == "__main__":
    serve(sys.argv[1])
