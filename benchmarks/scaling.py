"""How the time of a whole process grows with rows, threads, columns and goals."""

from harness import (
    AGOAL,
    announce,
    fukuda,
    generated,
    median,
    normal,
    run,
    shifted_normals,
    target_flags,
    uniform,
    verdict,
)


def timed(*arguments: object, repeats: int = 3) -> float:
    costs = [run(*AGOAL, *arguments, "--no-save", "--quiet") for _ in range(repeats)]
    return median(costs).seconds


def rows_and_threads() -> None:
    tables = {
        "mine": [
            [generated("e_small.duckdb", shifted_normals(1_000_000, texts=5))],
            [generated("e.duckdb", shifted_normals(10_000_000, texts=5))],
        ],
        "ranges": [
            [generated("d_small.duckdb", fukuda(1_000_000)), *target_flags(8)],
            [generated("d_large.duckdb", fukuda(10_000_000)), *target_flags(8)],
        ],
    }
    for command, (small, large) in tables.items():
        few, many = timed(command, *small), timed(command, *large)
        print(f"{command}: 1M rows {few:.2f} s, 10M rows {many:.2f} s")
        print(f"  {many / few:.1f}x the time; target at most 12x: {verdict(many / few <= 12)}")
        alone = timed(command, *large, "--threads", 1, repeats=1)
        print(f"  10M rows on 1 thread {alone:.2f} s: all cores are {alone / many:.2f}x as fast")


def width() -> None:
    wide = generated("wide.duckdb", fukuda(100_000, 200, 200))
    seconds = timed("ranges", wide, *target_flags(200), repeats=1)
    print(f"ranges, 200 numeric x 200 Boolean columns, 100,000 rows: {seconds:.1f} s")
    columns = ", ".join(f"{normal(i)} + hash(goal, {i}) % 100 / 50 AS x{i}" for i in range(16))
    goals = f"SELECT range, floor(26 * {uniform(99)})::INT AS goal FROM range(200000)"
    letters = generated("goals.duckdb", f"SELECT {columns}, chr(65 + goal) AS y FROM ({goals})")
    seconds = timed("mine", letters, repeats=1)
    print(f"mine, 26 goals, 16 numeric columns, 200,000 rows: {seconds:.1f} s")


if __name__ == "__main__":
    announce()
    helping = median([run(*AGOAL, "--help") for _ in range(5)]).seconds
    print(f"--help: {helping:.2f} s; target under 0.3 s: {verdict(helping < 0.3)}")
    rows_and_threads()
    width()
