PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# The manual's theme otherwise advertises its successor at every build.
export NO_MKDOCS_2_WARNING = 1

.PHONY: demo test lint docs bench clean

demo: $(VENV)/.core
	$(BIN)/vbi run cover-plate-bridge

test: $(VENV)/.test
	$(BIN)/python -m pytest -n auto

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Writes the generated pages and draws the figures again, and builds the site into site/.
docs: $(VENV)/.test
	$(BIN)/python tools/case_reference.py docs/case-reference.md
	$(BIN)/vbi verify --markdown docs/validation.md
	$(BIN)/python -m tools.figures
	$(BIN)/python tools/theory_figures.py docs/images/theory
	$(BIN)/mkdocs build --strict

bench: $(VENV)/.test
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) build dist site *.egg-info

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit('vbi needs Python 3.11 or later. Name one with: make PYTHON=python3.11' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
