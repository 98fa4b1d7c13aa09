PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Python compiles the modules that are imported, a small part of those that pip would.
INSTALL := $(BIN)/python -m pip install -q --no-compile
TESTS := -m pytest -q -n 2 --dist worksteal
# The test processes already fill the cores.
ONE_THREAD := OPENBLAS_NUM_THREADS=1
# The tests start many Pythons, each of which would otherwise parse the whole package.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo kernels test test-long test-lowest lint docs bench

demo: $(VENV)/.installed
	$(BIN)/python examples/demo.py

# Once, so that the test processes do not each compile the same kernels.
kernels: $(VENV)/.installed-test
	$(BIN)/python -m netmaxent compile

test: kernels
	$(ONE_THREAD) $(BIN)/python $(TESTS) -m "not long"

test-long: kernels
	$(ONE_THREAD) $(BIN)/python $(TESTS) -m long

test-lowest: $(BIN)/python
	$(BIN)/python -m pip install -q uv
	$(BIN)/uv venv -q --clear --python $(PYTHON) .venv-lowest
	$(BIN)/uv pip install -q --python .venv-lowest --resolution lowest-direct -e ".[test]"
	$(ONE_THREAD) .venv-lowest/bin/python $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(TOPICS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) -e ".[plot]"
	touch $@

$(VENV)/.installed-test: pyproject.toml | $(BIN)/python
	$(INSTALL) -e ".[test]"
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed-test
	$(INSTALL) -e ".[dev]"
	touch $@

# netbone does not install beside NuMeTriS, so it has an environment of its own.
# graph-tool is not a pip package. Where apt can install it, it does; elsewhere, set GRAPH_TOOL_PYTHON.
$(VENV)/.installed-bench: $(VENV)/.installed-dev benchmarks/requirements.txt
	$(BIN)/python -m pip install -q -r benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-netbone && .venv-netbone/bin/python -m pip install -q netbone==0.2.3
	-$${GRAPH_TOOL_PYTHON:-/usr/bin/python3} -c "import graph_tool" 2>/dev/null \
		|| (apt-get update -qq && apt-get install -y -qq --no-install-recommends python3-graph-tool)
	touch $@
