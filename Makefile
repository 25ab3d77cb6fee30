# Needs Python 3.11 or later, and nothing else. ARGS goes to the command: make test ARGS='-k auction'.
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && break; done)
JOBS ?= 2
BIN := .venv/bin

.PHONY: help install demo browser test test-all lint bench faults screenshots

help:
	@echo 'make demo         run an exchange with fictional firms'
	@echo 'make test         run the tests, but for the long runs of the whole system'
	@echo 'make test-all     run those too'
	@echo 'make install      only install, into .venv'
	@echo 'make lint         check style, types, imports and migrations'
	@echo 'make bench        run the benchmarks'
	@echo 'make faults       trade while processes are killed, then audit'
	@echo 'make screenshots  take the screenshots for the docs'

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@test -n "$(PYTHON)" || { echo 'Kurs needs Python 3.11 or later; name one with PYTHON=/path/to/python.' >&2; exit 1; }
	@echo 'Installing into .venv'
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	@$(BIN)/python -m compileall -q exchange registry otc clearing
	@touch $@

demo: install
	@exec $(BIN)/kurs demo $(ARGS)

browser: install
	@sh tests/install-browser.sh $(BIN)

test: browser
	$(BIN)/pytest --numprocesses $(JOBS) --dist worksteal $(ARGS)

test-all: browser
	$(BIN)/pytest --numprocesses $(JOBS) --dist worksteal -m 'not nginx' $(ARGS)

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

.venv/peers: .venv/installed
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[bench]' \
		&& touch $@ || echo 'Some peers could not be installed; the report names them.' >&2

bench: .venv/peers
	$(BIN)/python -m benchmarks $(ARGS)

faults: install
	$(BIN)/python -m tests.faults $(ARGS)

screenshots: browser
	$(BIN)/python -m tests.screenshots $(ARGS)
