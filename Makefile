PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test test-all test-quick compiled bench lint install

# Install, start, load the example's two builds, print what broke and the service's address.
demo: $(VENV)/installed
	@BIN=$(BIN) examples/demo.sh

test: compiled
	$(BIN)/pytest -n 2 --dist loadfile -m 'not slow' $(ARGS)

# With the longest fault and corpus tests, which would take CI past twenty minutes on two slow cores.
test-all: compiled
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

# The main job and the readers, without the public corpora: under 90 s.
QUICK := tests/formats tests/mining/test_fixpoint.py tests/mining/test_suspects.py \
	tests/builds/test_uploads.py tests/compatibility/test_surface.py \
	-m 'not slow' -k 'not real_ and not blame_is_conserved'
test-quick: compiled
	$(BIN)/pytest -n 2 --dist loadfile $(QUICK) $(ARGS)

# The tests start hundreds of processes, and where Python writes no bytecode each would compile anew.
compiled: $(VENV)/installed-dev
	@$(BIN)/python -m compileall -q service worker

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# ARGS chooses parts: see benchmarks/speed.py.
bench: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.speed $(ARGS)

install: $(VENV)/installed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "parsemine needs Python 3.11 or later; name one with make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@touch $@ $(VENV)/installed
