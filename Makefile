PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slow test-quick test-lowest compiled bench lint install

# Install, start, load the example's three builds, print what broke, the faults and the service's address.
demo: $(VENV)/installed
	@BIN=$(BIN) examples/demo.sh

test: compiled
	$(BIN)/pytest -n 2 --dist loadfile -m 'not slow' $(ARGS)

# The rest: the longest tests of faults, of deployments and on whole corpora.
test-slow: compiled
	$(BIN)/pytest -n 2 --dist loadfile -m slow $(ARGS)

# The main job and the readers, without the public corpora: under 90 s.
QUICK := tests/formats tests/findings tests/mining/test_fixpoint.py tests/mining/test_suspects.py \
	tests/builds/test_uploads.py tests/compatibility/test_surface.py \
	-m 'not slow' -k 'not real_'
test-quick: compiled
	$(BIN)/pytest -n 2 --dist loadfile $(QUICK) $(ARGS)

# The same, and the commands, with each library at the lowest version that pyproject.toml allows.
LOWEST := .venv-lowest
test-lowest: $(LOWEST)/installed
	@$(LOWEST)/bin/python -m compileall -q service worker
	$(LOWEST)/bin/pytest -n 2 --dist loadfile $(QUICK) tests/cli/test_commands.py $(ARGS)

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

$(LOWEST)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/ *"\([a-z0-9-]*\)[^>]*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml >$(LOWEST)/pins.txt
	grep -E '^(hypothesis|nltk|pytest)' constraints.txt >>$(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/pins.txt --editable . hypothesis nltk pytest pytest-xdist
	@touch $@
