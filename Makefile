PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
TIMED := salad_paper repad_paper salad_ablation runtime_efficacy
UNTIMED := salad_plus nab risefall_paper atad_paper
PUBLISH := $(BIN)/python run.py publish=results

.PHONY: run test lint ui bench results clean

# SALAD on the generated demo. Pass other settings as in: make run ARGS="dataset=nyc"
run: .venv/.base
	$(BIN)/python run.py $(ARGS)

test: lint
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

ui: .venv/.base
	$(BIN)/python run.py ui $(ARGS)

# Writes results/speed.md. Use a quiet machine.
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

# Studies that report latencies get one worker, so that no cell slows another.
results: .venv/.base
	for study in $(TIMED); do $(PUBLISH) experiment=$$study launcher.workers=1 || exit; done
	for study in $(UNTIMED); do $(PUBLISH) experiment=$$study || exit; done

# Forget compiled kernels.
clean:
	find salad baselines -name __pycache__ -prune -exec rm -r {} +

.venv/.dev: EXTRAS := [dev,ray,slurm]
.venv/.bench: EXTRAS := [bench]
.venv/.base .venv/.dev .venv/.bench: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("SALAD needs Python 3.11 or newer; name one: make PYTHON=python3.11")'
	@echo "Installing into .venv; the first time takes a few minutes."
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) -e '.$(EXTRAS)'
	@touch $@ .venv/.base
