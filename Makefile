# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmark pin

run: .venv/.app
	$(BIN)/robgraph app $(ARGS)

test: .venv/.tools
	$(BIN)/pytest $(ARGS)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/.tools
	$(BIN)/pip install --quiet --constraint requirements.txt gglasso
	$(BIN)/python -m benchmarks $(ARGS)

# Pins the newest versions that pyproject.toml allows.
pin:
	rm -rf build/pin && $(PYTHON) -m venv build/pin
	build/pin/bin/pip install --quiet .
	build/pin/bin/pip freeze --exclude robgraph > requirements.txt

.venv/.app: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "RobGraph needs Python 3.11 or newer. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	@echo "Installing the dependencies. This takes a minute or two, once."
	$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	$(BIN)/robgraph compile
	touch $@

.venv/.tools: .venv/.app requirements-dev.txt
	$(BIN)/pip install --quiet --constraint requirements.txt --requirement requirements-dev.txt
	touch $@
