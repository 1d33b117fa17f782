PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# A strict editable install links each file, so it is redone when a source folder's listing changes.
SOURCES := pyproject.toml $(addsuffix /.,$(shell find front model proofs verify -type d ! -name __pycache__))
INSTALL := $(BIN)/python -m pip install --quiet --config-settings editable_mode=strict --editable
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# The tests start hundreds of processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: verify test test-all theorems docs lint mutation fuzz clean

verify: $(VENV)/.installed
	$(BIN)/banditproof verify $(ARGS)

test: $(VENV)/.installed-test
	$(PYTEST) -m 'not slow' $(ARGS)

test-all: test
	$(PYTEST) -m slow $(ARGS)

theorems: $(VENV)/.installed
	$(BIN)/python tests/support/theorem_index.py

docs: $(VENV)/.installed-docs
	$(BIN)/mkdocs build

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

mutation: $(VENV)/.installed-mutation
	$(BIN)/python tests/mutation/run.py $(ARGS)

fuzz: $(VENV)/.installed-fuzz
	$(BIN)/python tests/fuzzing/run.py $(ARGS)

clean:
	rm -rf $(VENV) build *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "banditproof needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(SOURCES) | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-%: $(SOURCES) | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/.installed
