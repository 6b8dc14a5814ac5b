PYTHON ?= python3
# Libraries are installed without bytecode, so every start would compile them again.
unexport PYTHONDONTWRITEBYTECODE
BIN := .venv/bin
# Compiling every module of every library would take most of the time. Python compiles on import.
PIP := $(BIN)/python -m pip install --disable-pip-version-check --no-compile -c constraints.txt
# PyPI's PyTorch for Linux brings gigabytes of CUDA. Name another index here to get a GPU build.
TORCH_INDEX ?= https://download.pytorch.org/whl/cpu
TIMED := salad_paper repad_paper runtime_efficacy
UNTIMED := metrics behaviours salad_ablation salad_plus salad_plus_systems nab tsb_ad tsb_ad_m ucr \
	operations systems neural_tsb_ad_m neural_tsb_ad neural_systems risefall_paper atad_paper
ALL_EXTRAS := dev,ray,slurm,tune,river,pyod,bench,docs
PUBLISH := $(BIN)/python run.py publish=results

.PHONY: run install lightning test pytest lint oldest ui docs bench results clean

# SALAD on the generated demo. Pass other settings as in: make run ARGS="dataset=nyc"
run: .venv/.base $(if $(findstring lightning,$(ARGS)),.venv/.lightning)
	$(BIN)/python run.py $(ARGS)

# Add extras, as in: make install EXTRAS=tune,slurm
install: .venv/.base
	$(call install,$(EXTRAS))

# PyTorch and Lightning, for backend=lightning.
lightning: .venv/.lightning

test: .venv/.dev
	@$(MAKE) -j2 --no-print-directory lint pytest

pytest: .venv/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# The tests, on the oldest releases that pyproject.toml allows. Use Python 3.11.
oldest: BIN := .venv/oldest/bin
oldest: PIP := .venv/oldest/bin/python -m pip install --disable-pip-version-check --no-compile
oldest:
	$(PYTHON) -m venv .venv/oldest
	$(call torch,-c constraints.txt)
	$(BIN)/python .ci/requirements.py $(ALL_EXTRAS) --oldest > .venv/oldest/requirements.txt
	$(PIP) -r .venv/oldest/requirements.txt
	NUMBA_CACHE_DIR=$(CURDIR)/.venv/oldest/numba $(BIN)/pytest -q -n auto --maxprocesses 4 $(ARGS)

ui: .venv/.base
	$(BIN)/python run.py ui $(ARGS)

# The manual as a site. A broken link fails it.
docs: .venv/.docs
	$(BIN)/sphinx-build -q -E -W --keep-going -c docs/site . build/site $(ARGS)
	@echo "Open build/site/index.html"

# Writes results/speed.md. Use a quiet machine.
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

# Studies that report latencies get one worker, so that no cell slows another.
results: .venv/.results
	for study in $(TIMED); do $(PUBLISH) experiment=$$study launcher.workers=1 || exit; done
	for study in $(UNTIMED); do $(PUBLISH) experiment=$$study || exit; done

# Forget compiled kernels.
clean:
	find salad baselines -name __pycache__ -prune -exec rm -r {} +

# uv is several times faster, but ignores pip's settings. So pip does the work where it is set up
# with an index of its own, or where uv fails.
fetch = { test -x $(BIN)/uv && $(BIN)/uv pip install --python $(BIN)/python -c constraints.txt $(1); } || $(PIP) $(1)
OWN_INDEX := $(BIN)/python -m pip config list | grep -qE '\.(index-url|no-index)='

# Installs pyproject.toml's dependencies and the given extras, but for Lightning.
define install
	$(BIN)/python .ci/requirements.py $(1) > .venv/requirements.txt
	@$(call fetch,-r .venv/requirements.txt)
endef

# A PyTorch that is installed already, or that pip is set up to find on disk, comes first.
torch = $(PIP) $(1) --no-deps --no-index torch 2>/dev/null || $(PIP) $(1) --no-deps --index-url $(TORCH_INDEX) torch

.venv/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("SALAD needs Python 3.11 or newer; name one: make PYTHON=python3.11")'
	@echo "Installing into .venv, once."
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(OWN_INDEX) || $(PIP) uv || true
	$(call install)
	@$(call fetch,--no-deps -e .)
	@touch $@

.venv/.lightning: .venv/.base
	$(call torch)
	$(PIP) pytorch-lightning
	@touch $@

.venv/.dev: WANTED := $(ALL_EXTRAS)
.venv/.bench: WANTED := bench,pyod
.venv/.results: WANTED := river,pyod
.venv/.docs: WANTED := docs,river,pyod
.venv/.dev .venv/.bench .venv/.results .venv/.docs: .venv/.lightning
	$(call install,$(WANTED))
	@touch $@
