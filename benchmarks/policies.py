"""The tables of docs/policies.md: python benchmarks/policies.py [SEED]

With no seed it compares every policy on the tuning families. With one, it compares `gittins` with
the two baselines on the held-out families of that seed.
"""

import sys

from families import TUNING, held_out

from banditproof.model import compare


def row(cells):
    sys.stdout.write(f"| {' | '.join(cells)} |\n")
    sys.stdout.flush()


def gain(interval):
    """It is bold if `gittins` is behind beyond the interval."""
    text = f"{interval.mean:+.2f} ± {interval.margin:.2f}".replace("-", "−")
    return f"**{text}**" if interval.mean + interval.margin < 0 else text


def table(families, rivals):
    row(["Family", "T", "`gittins` earns", *(f"Gain over `{name}`" for name in rivals)])
    row(["---"] * (3 + len(rivals)))
    for label, instance in families.items():
        found = compare(instance, ["gittins", *rivals], runs=1000)
        gains = (gain(found.gains[name]) if name in found.gains else "too large" for name in rivals)
        row([label, f"{instance.horizon:,}", f"{found.rewards['gittins'].mean:,.1f}", *gains])


if __name__ == "__main__":
    if sys.argv[1:]:
        table(held_out(int(sys.argv[1])), ["thompson", "greedy"])
    else:
        table(TUNING, ["practical", "thompson", "greedy", "combine"])
