PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test test-slow lint docs test-lowest

demo: .venv/installed
	$(BIN)/jetmeasure run samples/thesis --out results/thesis

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal --durations 10 -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/pytest -m slow

lint: .venv/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	npm run --silent lint

# The site opens at build/site/index.html. A test checks that the reference pages were not out of date.
docs: .venv/installed-dev
	$(BIN)/python -m manual.reference
	$(BIN)/mkdocs build

# The tests with the lowest version of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" \
		| sed 's/>=/==/' > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet uv
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest --constraint .venv-lowest/lowest.txt --editable ".[dev]"
	.venv-lowest/bin/pytest -n 2 --dist worksteal -W "ignore::DeprecationWarning" $(TESTS)

node_modules/installed: package.json
	npm install --silent
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
