"""Tables with planted rules: whether the rules come out, and how the time grows with the rows.

python benchmarks/scaling.py [faint] [growth]
"""

import argparse
import csv
from pathlib import Path

from harness import AGOAL, DATA, Cost, announce, generated, normal, run, uniform, verdict

# Each premise, and what it multiplies the odds of `y` by.
PLANTED = {"k0 = 3 and k1 >= 7": 8, "k2 <= 1": 2}


def short_list(source: Path, *flags: str) -> tuple[Cost, list[dict[str, str]]]:
    """Of the goal `true`, from a run for both goals."""
    output = DATA / "planted.csv"
    cost = run(*AGOAL, "mine", source, "--quiet", "--no-save", "-o", output, *flags)
    with output.open() as file:
        rules = [r for r in csv.DictReader(file) if (r["goal"], r["is_best"]) == ("true", "true")]
    return cost, rules


def digits(rows: int) -> Path:
    columns = [f"(hash(hash(range, {i})) % 10)::TINYINT AS k{i}" for i in range(10)]
    odds = " * ".join(f"if({premise}, {factor}, 1)" for premise, factor in PLANTED.items())
    outcome = f"{uniform(99)} < 1 / (1 + 9 / ({odds})) AS y"
    query = f"SELECT {', '.join(columns)}, {outcome} FROM range({rows})"
    return generated(f"digits_{rows // 10**6}M.parquet", query)


def growth() -> None:
    print("10 columns of digits from Parquet, --memory-limit 4GB")
    for rows in (10**7, 10**8, 10**9):
        cost, rules = short_list(digits(rows), "--memory-limit=4GB")
        found = {rule["premise"]: round(float(rule["odds_factor"]), 2) for rule in rules}
        print(f"  {rows:>13,} rows {cost}, {cost.seconds / rows * 10**6:.2f} s per million")
        print(f"    {found}; just the planted rules: {verdict(found.keys() == PLANTED.keys())}")


def faint() -> None:
    """Effects that a sample cannot show. The base rate is 10%."""
    print("10M rows x 20 numbers and a category")
    numbers = [f"{normal(i)} AS x{i}" for i in range(19)]
    others = [f"{uniform(50)} AS share", f"'shop ' || floor({uniform(51)} * 2000)::INT AS shop"]
    effects = {
        "One point more in 5% of the rows": ("share >= 0.6 AND share < 0.65", 0.11),
        "90% in 1 row of 2,000": ("shop = 'shop 7'", 0.9),
    }
    for number, (title, (premise, rate)) in enumerate(effects.items()):
        outcome = f"{uniform(99)} < if({premise}, {rate}, 0.1) AS y"
        query = f"SELECT {', '.join(numbers + others)}, {outcome} FROM range({10**7})"
        cost, rules = short_list(generated(f"faint_{number}.duckdb", query))
        print(f"  {title}: {premise} {cost}")
        for rule in rules:
            covered, confidence = int(rule["covered"]), float(rule["confidence"])
            print(f"    {rule['premise']}: {confidence:.1%} of {covered:,} rows")


CHECKS = {"faint": faint, "growth": growth}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", default=list(CHECKS))
    announce()
    for name in parser.parse_args().checks:
        CHECKS[name]()
