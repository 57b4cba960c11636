# Each target makes its own environment in .venv.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# pip makes the bytecode of all that it installs, but for an editable project.
BYTECODE := $(BIN)/python -m compileall -q phx correlations media studies

.PHONY: demo app test lint installs bench docs

demo: .venv/run
	$(BIN)/phx rate 11W1
	$(BIN)/phx rate 41W2
	$(BIN)/phx study thorade --out out/thorade --overwrite

app: .venv/app
	$(BIN)/phx app

# One rating first, so that the two test processes do not both compile the kernels. Each of them takes a
# run of neighbouring tests, which share their fixtures, and then half of what the other has left.
test: .venv/dev
	$(BIN)/phx rate orc-evaporator > /dev/null
	$(BIN)/pytest --numprocesses 2 --dist worksteal --nbmake --quiet

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

installs:
	$(PYTHON) tools/check_installation.py

docs: .venv/dev
	$(BIN)/python -m tools.manual.reference
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

bench: .venv/dev
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e .
	$(BYTECODE)
	touch $@

.venv/app: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e ".[app]"
	$(BYTECODE)
	touch $@ .venv/run

.venv/dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e ".[dev]"
	$(BYTECODE)
	touch $@ .venv/run .venv/app
