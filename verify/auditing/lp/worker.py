"""Run a solver that is a Python function, in a process of its own: one request to a line.

The process is a new interpreter, and not a fork, because the command has loaded HiGHS. OR-Tools
brings another, and cannot be imported beside highspy 1.15. Numbers go back as exact ratios, in
hexadecimal.
"""

import json
import os
import sys
from collections.abc import Callable, Mapping, Set
from math import inf
from types import SimpleNamespace
from typing import Any

import numpy as np

from banditproof.verify.auditing.lp.packages import load_built_in
from banditproof.verify.auditing.replies import described, ratio_of


def load_own(name: str) -> tuple[Callable[[Any], Any], str | None]:
    """A user's function, and its module's version. The command keeps the time."""
    from banditproof.verify.sandbox.home import settle
    from banditproof.verify.sandbox.user_files import loaded_with_globals
    from banditproof.verify.sandbox.watch import Watch

    settle()
    function, names = loaded_with_globals(name, Watch(inf))
    module, version = name.rpartition(":")[0].rstrip(":"), names.get("__version__")
    return function, None if version is None else f"{module} {version}"


def problem_of(request: dict[str, Any]) -> SimpleNamespace:
    if "starts" in request:
        from scipy.sparse import csr_array

        for key in "cost", "lower", "upper", "row_lower", "row_upper":
            request[key] = np.array(request[key], dtype=float)
        parts = tuple(request.pop(key) for key in ("entries", "columns", "starts"))
        shape = len(request["row_names"]), len(request["column_names"])
        request["matrix"] = csr_array(parts, shape=shape, dtype=float)
    return SimpleNamespace(**request)


def reply_to(result: Any) -> dict[str, Any]:
    def get(key: str) -> Any:
        return result.get(key) if isinstance(result, Mapping) else getattr(result, key, None)

    if not isinstance(get("status"), str):
        return {"malformed": f'it must return a "status" that is text, but returns {result!r:.80}'}
    keys = "status", "objective", "point", "duals"
    for key in result if isinstance(result, Mapping) else ():
        if key not in keys:
            return {"malformed": f"it returns the key {key!r}, which is none of {', '.join(keys)}"}
    reply = {"status": get("status")}
    try:
        for key in ("objective", "point", "duals") if get("status").lower() == "optimal" else ():
            if isinstance(value := get(key), Mapping | Set):
                raise TypeError("it must be a list, in the order of the columns or the rows")
            if value is not None:
                ratios = map(ratio_of, [value] if key == "objective" else value)
                reply[key] = [ratio and list(map(hex, ratio)) for ratio in ratios]
    except TypeError as error:
        return {"malformed": f'its "{key}": {error}'}
    return reply


def main() -> None:
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a solver prints is not a reply

    def send(reply: dict[str, Any]) -> None:
        replies.write(json.dumps(reply) + "\n")
        replies.flush()

    try:
        solve, version = (load_own if ":" in sys.argv[1] else load_built_in)(sys.argv[1])
    except BaseException as error:
        send({"malformed": f"it cannot be loaded: {described(error)}"})
        return
    send({"version": version})
    for line in requests:
        problem = problem_of(json.loads(line))
        try:
            result = solve(problem)
        except BaseException as error:
            send({"raised": described(error)})
        else:
            send(reply_to(result))


if __name__ == "__main__":
    main()
