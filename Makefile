PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: demo test lint bench

demo: .venv/.product
	@$(BIN)/kilnsolver plan examples/factory --out demo

# Both searches are compiled first, side by side, or each test process and its workers would do it again.
test: .venv/.dev
	echo schedule memetic | xargs -n 1 -P 2 $(BIN)/python -c \
		'import sys; from kilnsolver.course.kinds import warm_up; warm_up(sys.argv[1])'
	$(BIN)/pytest --numprocesses 2 --dist loadfile -ra

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python -m benchmarks.firing.search
	$(BIN)/python -m benchmarks.firing.ablation

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/.%: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@
