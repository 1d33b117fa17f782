"""Fuzz every file reader with atheris: `make fuzz`, or `make fuzz ARGS=-max_total_time=600`.

A fault is any exception but an `InputError`, or 10 s on one input. The input is then saved under
build/fuzz, and `ARGS=FILE` runs it again. Its first byte chooses the reader.
"""

import random
import re
import sys
import tempfile
from pathlib import Path

import atheris

ROOT = Path(__file__).parents[2]
OUT = ROOT / "build" / "fuzz"
sys.path.insert(0, str(ROOT / "tests" / "support"))

with atheris.instrument_imports(include=["banditproof"]):
    from readers import SAMPLES, refusal

ORDER = list(SAMPLES)
_WORD = re.compile(rb'"[^"\n]*"|[\w.+/-]+|\s+|.', re.DOTALL)
_AWKWARD = b'0 -1 1/0 1e400 1e999999999 inf nan null true [] {} "" [[]] "\\ud800" "\\u0000"'.split()
WORDS = sorted({word for sample in ORDER for word in _WORD.findall(sample.read_bytes())})


def mutate(data, longest, seed):
    """Change a word or a line more often than a byte, which seldom leaves valid JSON."""
    chance = random.Random(seed)
    if len(data) < 2 or chance.random() < 0.25:
        return atheris.Mutate(data, longest)
    by_word = chance.random() < 0.7
    parts = _WORD.findall(data[1:]) if by_word else data[1:].splitlines(keepends=True)
    source = chance.choice([parts, _AWKWARD, WORDS]) if by_word else parts
    place = chance.choice([k for k, part in enumerate(parts) if part.strip()] or [0])
    parts[place : place + chance.choice([0, 1, 1, 1])] = chance.choices(
        source, k=chance.choice([0, 1, 1, 1])
    )
    return (data[:1] + b"".join(parts))[:longest]


def main():
    (corpus := OUT / "corpus").mkdir(parents=True, exist_ok=True)
    for index, sample in enumerate(ORDER):
        (corpus / sample.name).write_bytes(bytes([index]) + sample.read_bytes())
    defaults = ["-max_total_time=300", "-timeout=10", "-max_len=8192", f"-artifact_prefix={OUT}/"]
    inputs = [] if any(not word.startswith("-") for word in sys.argv[1:]) else [str(corpus)]
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(
            [sys.argv[0], *defaults, *sys.argv[1:], *inputs],
            lambda data: data and refusal(ORDER[data[0] % len(ORDER)], data[1:], folder),
            custom_mutator=mutate,
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
