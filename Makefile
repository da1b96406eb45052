PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test lab lint check-site check-install bench clean

book: .venv/has-book  ## Execute every chapter and write _build/html
	rm -rf _build
	$(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going

test: .venv/has-test  ## Run the library's tests and the examples in its docstrings
	$(BIN)/pytest -n auto

lab: .venv/has-lab  ## Open the chapters as notebooks; your edits in notebooks/ are kept
	$(BIN)/python book/_tools/notebooks.py notebooks
	$(BIN)/jupyter lab notebooks

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check-site: .venv/has-test  ## Open every page of the built book in Chromium
	$(BIN)/pytest tests/site

check-install: .venv/has-test  ## Install a wheel, an sdist and a git URL into new environments
	$(BIN)/pytest tests/install

bench: .venv/has-test  ## Time the library against its peers; run it on an idle machine
	$(BIN)/python tests/benchmarks/run.py

clean:
	rm -rf _build .venv

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
