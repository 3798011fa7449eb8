# Needs git, make, Python 3.11+ and Node 20+. Each target sets up what it uses.
PYTHON ?= python3
BIN := .venv/bin
VENV := .venv/.installed
NODE := vscode-client/node_modules/.package-lock.json
NPM := npm --prefix vscode-client
REQUIRE_PYTHON := $(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: set PYTHON." if sys.version_info < (3, 11) else 0)'

.PHONY: demo test test-editor test-lowest test-newest lint vsix docs bench bench-repairs fit fit-kinds

demo: .demo/.installed
	@.demo/bin/python -m musicxml_lsp check --no-cache examples/minuet.musicxml; test $$? -eq 1
	@echo
	@echo 'To see the same in VS Code:'
	@echo '  make vsix && code --install-extension vscode-client/musicxml-lsp.vsix'
	@echo '  code examples/minuet.musicxml     # and accept the offer to install the server'

test: $(VENV) $(NODE)
	$(NPM) test
	$(BIN)/pytest --numprocesses logical -rs

test-editor: $(VENV) $(NODE)
	MUSICXML_LSP_SERVER="$(CURDIR)/$(BIN)/musicxml-lsp" $(NPM) run test:editor

# A quick set that reaches every dependency, each at its lower bound.
LOWEST_TESTS := tests/test_cases.py tests/test_first_release.py tests/schema/test_model.py tests/engrave/test_pages.py \
	tests/cli/test_cache.py tests/cli/test_formats.py tests/cli/test_terminal.py tests/cli/test_illustrations.py \
	tests/formats/test_scores_in_memory.py tests/server/test_life_cycle.py tests/server/test_diagnostics.py

test-lowest: .lowest/.installed
	.lowest/bin/pytest $(LOWEST_TESTS) tests/scan

# What a new Python is likeliest to change: archives, files, signals and processes.
NEWEST_TESTS := $(sort $(LOWEST_TESTS) tests/source tests/collection tests/test_worker.py tests/cli/test_diff.py)

test-newest: .newest/.installed
	.newest/venv/bin/python --version
	.newest/venv/bin/pytest --numprocesses logical $(NEWEST_TESTS)

lint: $(VENV) $(NODE)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(NPM) run lint
	$(NPM) run typecheck

vsix: .demo/.installed $(NODE)
	$(NPM) run package

docs: $(VENV)
	$(BIN)/python -X utf8 -c 'from musicxml_lsp.cli.rule import manual; print(manual(), end="")' > docs/rules.md

# The peers are installed for this alone, in an environment of their own.
.bench/.installed: pyproject.toml
	$(PYTHON) -m venv .bench
	.bench/bin/python -m pip install --quiet --editable '.[bench]'
	@touch $@

bench-repairs: .bench/.installed
	@test -d "$(CORPUS)/omr" || { echo 'Name a folder with lieder/, asap/ and omr/: make $@ CORPUS=folder'; exit 2; }
	.bench/bin/python -m benchmarks.restoration "$(CORPUS)" --music21

fit: .bench/.installed
	@test -d "$(CORPUS)/omr" || { echo 'Name a folder with lieder/, asap/ and omr/: make $@ CORPUS=folder'; exit 2; }
	.bench/bin/python -m benchmarks.fit "$(CORPUS)"

fit-kinds: .bench/.installed
	@test -d "$(CORPUS)/omr-dmos" || { echo 'Name a folder with the scores of docs/accuracy.md: make $@ CORPUS=folder'; exit 2; }
	.bench/bin/python -m benchmarks.fixes.kinds "$(CORPUS)" --fit

bench: .bench/.installed
	@test -d "$(SCORES)" || { echo 'Name a folder of scores: make bench SCORES=folder'; exit 2; }
	npm install --prefix .bench --no-audit --no-fund --silent musicxml-io@0.9
ifdef EARLIER
	rm -rf .bench/earlier && mkdir .bench/earlier
	git archive --output .bench/earlier.tar "$(EARLIER)" musicxml_lsp && tar -xf .bench/earlier.tar -C .bench/earlier
endif
	.bench/bin/python -m benchmarks.speed "$(SCORES)" --musicxml-io .bench/node_modules/musicxml-io \
		$(if $(EARLIER),--earlier .bench/earlier) $(OPTIONS)

# Only what a check of one file imports.
.demo/.installed: pyproject.toml scripts/requirements.py
	@$(REQUIRE_PYTHON)
	$(PYTHON) -m venv .demo
	$(PYTHON) scripts/requirements.py --without cattrs diskcache jinja2 lsprotocol partitura platformdirs pygls rich verovio \
		> .demo/requirements.txt
	.demo/bin/python -m pip install --quiet --no-compile --requirement .demo/requirements.txt
	@touch $@

$(VENV): pyproject.toml
	@$(REQUIRE_PYTHON)
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@

.lowest/.installed: pyproject.toml scripts/requirements.py
	$(PYTHON) -m venv --clear .lowest
	$(PYTHON) scripts/requirements.py --lowest --extra scan --without numpy > .lowest/requirements.txt
	.lowest/bin/python -m pip install --quiet --no-compile --requirement .lowest/requirements.txt --editable . \
		pytest pytest-asyncio pytest-lsp hypothesis
	@touch $@

.newest/.installed: pyproject.toml
	rm -rf .newest
ifndef NEWEST_PYTHON
	@command -v micromamba >/dev/null || { echo 'Install micromamba, or name a Python: make test-newest NEWEST_PYTHON=path'; exit 2; }
	micromamba create --quiet --yes --prefix "$(CURDIR)/.newest/python" --override-channels --channel conda-forge 'python>=3.15'
endif
	$(or $(NEWEST_PYTHON),.newest/python/bin/python) -m venv .newest/venv
	.newest/venv/bin/python -m pip install --quiet --no-compile --editable '.[dask]' \
		pytest pytest-asyncio pytest-lsp pytest-xdist hypothesis
	@touch $@

$(NODE): vscode-client/package-lock.json
	$(NPM) ci --no-audit --no-fund
