PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test test-slow test-all check pins check-wheels

run: .venv/installed
	$(BIN)/fishtally serve --demo $(ARGS)

test: MARKERS := not slow
test-slow: MARKERS := slow
test-all: MARKERS :=
test test-slow test-all: .venv/installed-dev
	$(BIN)/python -m tests.browser.chromium
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal \
		-m "$(MARKERS)" $(ARGS)

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/django-admin makemigrations --check --dry-run --settings=tests.settings --pythonpath=.

# Needs uv. Pins every dependency, with a pin for each Python where one version cannot serve all.
pins:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --no-emit-index-url --quiet --output-file constraints.txt

# Needs uv. Fails unless the pins install without a compiler on each of these.
PYTHONS := 3.11 3.12 3.13 3.14 3.15
PLATFORMS := x86_64-manylinux_2_28 aarch64-manylinux_2_28 aarch64-apple-darwin \
	x86_64-apple-darwin x86_64-pc-windows-msvc
check-wheels:
	@failed=0; for python in $(PYTHONS); do for platform in $(PLATFORMS); do \
		if MACOSX_DEPLOYMENT_TARGET=14.0 uv pip compile pyproject.toml $(ARGS) --quiet \
			--constraint constraints.txt --only-binary :all: \
			--python-version $$python --python-platform $$platform >/dev/null; \
		then echo "Python $$python on $$platform: wheels for everything"; \
		else echo "Python $$python on $$platform: FAILED"; failed=1; fi; \
	done; done; exit $$failed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv, which takes a minute the first time."
	$(PIP) --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable ".[dev]"
	touch $@ .venv/installed
