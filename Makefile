# `make demo` and `make test` need only Python 3.11 or later. Pick one with PYTHON=python3.13.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest

.PHONY: demo example-report test test-lowest lint benchmarks clean

demo: $(VENV)/.has-product
	$(BIN)/maintopt plan scenarios/vessel
	$(BIN)/maintopt report scenarios/vessel --output reports/vessel.html

example-report: $(VENV)/.has-product
	$(BIN)/maintopt report scenarios/vessel --uncertainty 200 --time-limit 600 --output reports/example.html

# Many tests start a new process, so the bytecode is made first. Each core runs one thread.
test: $(VENV)/.has-test
	$(BIN)/python -m compileall -q maintopt
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal

# Each direct dependency at the floor that pyproject.toml gives it, in an environment of its own.
test-lowest: $(VENV)/.has-lowest
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[test]"
	$(LOWEST)/bin/pytest --numprocesses auto

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/.has-benchmark
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) build dist .hypothesis .*_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
