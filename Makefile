PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt
PO := locale/es_MX/LC_MESSAGES/django.po
MO := $(PO:.po=.mo)
SERVERS := postgresql redis nginx faketime
export PYTHON
# It would have every worker compile the whole source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test drill lint format bench screenshots messages dev

install: .venv/.installed $(MO)
	@scripts/system-packages pango || echo "Until then everything works except PDFs."

demo: install
	$(BIN)/cebur demo $(ARGS)

test: dev
	@scripts/system-packages pango chromium $(SERVERS)
	$(BIN)/pytest -n auto --maxprocesses 4 --cov --cov-report=html $(ARGS)
	@echo "The tests ran $$($(BIN)/coverage report --format=total)% of the lines. See htmlcov/index.html."

drill: dev
	@scripts/system-packages pango iproute2 $(SERVERS)
	$(BIN)/python -m drills $(ARGS)

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m scripts.format_pages --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m scripts.check_migrations

format: dev
	$(BIN)/ruff format .
	$(BIN)/python -m scripts.format_pages

bench: dev
	$(BIN)/python -m benchmarks $(ARGS)

screenshots: dev
	@scripts/system-packages chromium
	$(BIN)/python -m scripts.screenshots

# Needs GNU gettext. Translate the new entries in the .po file afterwards.
messages: dev
	$(BIN)/cebur makemessages -l es_MX --no-location --no-obsolete --no-wrap -i tests -i benchmarks

dev: .venv/.dev $(MO)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cebur needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	@scripts/system-packages venv
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml requirements.txt | $(BIN)/python
	$(PIP) --editable . polib hatchling
	@touch $@

.venv/.dev: .venv/.installed
	$(PIP) --editable '.[dev]'
	@touch $@

$(MO): $(PO) | .venv/.installed
	$(BIN)/python scripts/build_hook.py
