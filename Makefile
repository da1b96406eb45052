PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

# RUN=no executes nothing, and shows the last outputs. JOBS is how many pages execute at once.
BUILD = $(BIN)/python book/_tools/build.py $(if $(RUN),--run $(RUN)) $(if $(JOBS),--jobs $(JOBS))

.PHONY: book page pdf instructor test lab lint check-site check-install check-release calibrate bench clean

book: .venv/has-book  ## Execute the pages whose outputs are out of date, and write _build/html
	@$(BUILD) book

page: .venv/has-book  ## Build one page into _build/page, as in `make page PAGE=03`
	@$(BUILD) page --page "$(PAGE)"

pdf: .venv/has-book  ## Typeset _build/pdf/rankbook.pdf, and write the site with a link to it
	@$(BUILD) pdf

instructor: .venv/has-book  ## Execute the solutions to the Problems, and write _build/instructor
	@$(BUILD) instructor

test: .venv/has-test  ## Run the library's tests and the examples in its docstrings
	$(BIN)/pytest -n auto

lab: .venv/has-lab  ## Open the chapters as notebooks; your edits in notebooks/ are kept
	$(BIN)/python book/_tools/notebooks.py notebooks
	$(BIN)/jupyter lab notebooks

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check-site: .venv/has-test .venv/has-book  ## Check the built site in Chromium, its notebooks and the PDF
	$(BIN)/pytest tests/site

check-install: .venv/has-test  ## Install a wheel, an sdist and a git URL into new environments
	$(BIN)/pytest tests/install

check-release: .venv/has-test .venv/has-book  ## Check today's code against the last release
	$(BIN)/pytest tests/release

calibrate: .venv/has-test  ## Measure coverage and size by simulation; slow, and not run by CI
	$(BIN)/python tests/calibration/run.py

bench: .venv/has-test  ## Time the library against its peers, or only some rows: make bench ROWS="fit_many Tukey"
	$(BIN)/python tests/benchmarks/run.py $(ROWS)

clean:
	rm -rf _build .venv

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
