PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: demo start run install test lint bench faults storms windows wine-check wine-test pins

demo: install
	@$(BIN)/keiho demo $(ARGS)

start: install
	@exec $(BIN)/keiho start $(ARGS)

run: install
	@exec $(BIN)/keiho run $(ARGS)

install: $(VENV)/installed

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest --numprocesses 3 $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

faults: $(VENV)/installed-dev
	$(BIN)/python -m tests.support.fault_run $(ARGS)

storms: $(VENV)/installed-dev
	$(BIN)/python -m tests.storms.run $(ARGS)

windows: $(VENV)/installed-dev
	$(BIN)/python -m tools.build_windows

wine-check: windows
	$(BIN)/python -m tests.windows.check

wine-test: $(VENV)/installed-dev
	$(BIN)/python -m tests.windows.wine $(ARGS)

# Move every pin to the newest version that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev,postgresql,apprise]'
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Keiho needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(VENV)/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) .
	@touch $@

$(VENV)/installed-dev: $(VENV)/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) '.[dev,postgresql,apprise]'
	@touch $@ $(VENV)/installed
