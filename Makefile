PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
BENCHMARKS := schedule.search schedule.month schedule.ablation schedule.growth schedule.whatif \
	decks pipeline firing.search firing.ablation reading reports

.PHONY: demo test lint bench

demo: .venv/.product
	@$(BIN)/kilnsolver schedule examples/process --date 2027-03-01 --time-limit 10 --out demo

# The searches are compiled first, side by side, or each test process and its workers would do it again.
# Three processes keep two cores busy, since many tests wait for their servers.
test: .venv/.dev
	echo schedule memetic decks | xargs -n 1 -P 2 $(BIN)/python -c \
		'import sys; from kilnsolver.course.kinds import warm_up; warm_up(sys.argv[1])'
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder -ra

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# They run one after another, since each needs the cores to itself. `make bench BENCHMARKS=decks` runs one.
bench: .venv/.bench
	@set -e; for name in $(BENCHMARKS); do \
		printf '\n## python -m benchmarks.%s\n\n' $$name; $(BIN)/python -m benchmarks.$$name; \
	done

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/.%: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@
