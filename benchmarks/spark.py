"""The same commands on the same Parquet files, on DuckDB and on Spark in local mode."""

from harness import AGOAL, announce, generated, run, shifted_normals

if __name__ == "__main__":
    announce()
    for millions in (1, 10):
        source = generated(f"spark_{millions}M.parquet", shifted_normals(millions * 10**6, 10, 2))
        for command in ("mine", "ranges"):
            duck, spark = (
                run(*AGOAL, command, source, "--quiet", "--engine", engine).seconds
                for engine in ("duckdb", "spark")
            )
            print(
                f"{command}, {millions}M rows: DuckDB {duck:.1f} s, Spark {spark:.1f} s, "
                f"{spark / duck:.0f}x",
                flush=True,
            )
