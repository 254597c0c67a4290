"""This version beside release 0.1, which has an environment of its own (make bench-released).

python benchmarks/released.py [--repeats 3] [WORKLOAD ...]

Each side is a whole process that saves nothing. The two take turns, and their medians are shown.
`mean` is of this version alone: `mine --mean` beside `mine` with a target, on the table of E.
"""

import argparse

from harness import AGOAL, ROOT, announce, median, run
from workloads import WORKLOADS

RELEASED = [ROOT / ".venv-released" / "bin" / "agoal-sql"]


def in_turns(sides: dict[str, list[object]], repeats: int) -> None:
    costs = {name: [] for name in sides}
    for _ in range(repeats):
        for name, command in sides.items():
            costs[name].append(run(*command, "--quiet", "--no-save"))
    first, second = (median(each) for each in costs.values())
    for name, cost in zip(sides, (first, second), strict=True):
        print(f"  {name:<12}{cost}")
    print(f"  The second takes {second.seconds / first.seconds:.2f} times as long.", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=[*WORKLOADS, "mean"], metavar="WORKLOAD")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    announce()
    for name in options.workloads:
        title, command, source, flags = WORKLOADS["E" if name == "mean" else name]
        if not source().exists():
            print(f"{name}. Skipped: there is no {source()}.")
            continue
        arguments = [command, source(), *flags]
        print(f"{name}. {title}")
        ours = [*AGOAL, *arguments]
        if name == "mean":
            in_turns({"a target": ours, "a mean": [*ours, "--mean=x0"]}, options.repeats)
        else:
            in_turns({"0.1": [*RELEASED, *arguments], "now": ours}, options.repeats)
