PYTHON ?= python3
BIN := .venv/bin
PIP := -m pip install --quiet --disable-pip-version-check

.PHONY: install demo test test-browser test-postgres test-spark test-oldest test-wheel lint docs bench bench-quality bench-released bench-spark

install: .venv/installed

demo: .venv/installed
	$(BIN)/agoal-sql demo warehouse.duckdb
	$(BIN)/agoal-sql report warehouse.duckdb --table patients -o patients.html

test: .venv/installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4

test-browser: .venv/installed-test .venv/installed-browser
	$(BIN)/pytest -q -m browser

test-postgres: .venv/installed-test
	PYTHON=$(BIN)/python .ci/with-postgres $(BIN)/pytest -q -m postgres

test-spark: .venv/installed-test .venv/installed-spark
	SPARK_LOCAL_IP=127.0.0.1 $(BIN)/pytest -q -m spark

# The whole suite with every dependency at its floor. That DuckDB must also open the newest's files.
test-oldest: .venv/installed .venv-oldest/installed
	NEWEST_PYTHON="$(CURDIR)/$(BIN)/python" .venv-oldest/bin/pytest -q -n auto --maxprocesses 4

test-wheel:
	PYTHON=$(PYTHON) .ci/wheel

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed
	$(BIN)/python tests/command_reference.py > docs/commands.md

bench: .venv/installed .venv-peers/installed
	$(BIN)/python benchmarks/compare.py $(WORKLOADS)
ifndef WORKLOADS
	$(BIN)/python benchmarks/kernels.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/load_csv.py --megabytes 1000 --memory-limit 500MB
	$(BIN)/python benchmarks/regions.py
	$(BIN)/python benchmarks/shuffled.py
endif

bench-quality: .venv-quality/installed
	.venv-quality/bin/python benchmarks/quality.py

bench-released: .venv/installed-spark .venv-released/installed
	$(BIN)/python benchmarks/released.py $(WORKLOADS)

bench-spark: .venv/installed-spark
	$(BIN)/python benchmarks/spark.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python $(PIP) --editable .
	$(BIN)/python -m compileall -q agoal_sql
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python $(PIP) --editable '.[$*]'
	touch $@

.venv-oldest/installed: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) .ci/floors.py > .venv-oldest/floors.txt
	.venv-oldest/bin/python $(PIP) --editable '.[test]' --constraint .venv-oldest/floors.txt
	touch $@

.venv-peers/installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python $(PIP) --requirement $<
	touch $@

.venv-quality/installed: pyproject.toml benchmarks/quality.txt
	$(PYTHON) -m venv .venv-quality
	.venv-quality/bin/python $(PIP) --editable '.[sklearn]' --requirement benchmarks/quality.txt
	touch $@

.venv-released/installed:
	$(PYTHON) -m venv .venv-released
	git archive --prefix=source/ 2ffc2db | tar -x -C .venv-released
	.venv-released/bin/python $(PIP) './.venv-released/source[spark]'
	touch $@
