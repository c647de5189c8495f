PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo tools test lint docs check-install check-lowest

# Sample a hierarchy, load it, rank it and query it. With FILE=edges.txt, do that for a file.
demo: $(VENV)/.installed
ifdef FILE
	$(BIN)/graphrank rank "$$FILE"
	$(BIN)/graphrank query top --param limit=10 --dataset \
		"$$($(BIN)/python -c 'import sys, graphrank.formats as f; print(f.default_name(sys.argv[1]))' "$$FILE")"
else
	$(BIN)/graphrank sample demo-tiers --sizes 110,90,70,55,40,25,12 -p 0.5 -q 0.25 -s 0.03 --seed 1 --replace
	$(BIN)/graphrank rank demo-tiers --significance
	$(BIN)/graphrank query "MATCH (n:DemoTiers) RETURN n.planted AS planted, n.rank AS rank, count(*) AS nodes ORDER BY rank DESC, planted DESC"
endif

tools: $(VENV)/.installed-dev

# The kernels are compiled first, so that no two workers compile the same one.
test: tools
	$(BIN)/python scripts/compile_kernels.py
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

# Build the manual in build/site. A broken link or a faulty docstring fails it.
docs: tools
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# Install the wheel in a clean environment and run the main job there. With FROM=git, install the last commit instead.
check-install: tools
	$(BIN)/python scripts/check_install.py $(or $(FROM),wheel)

# The same with the lowest version of each dependency that pyproject.toml allows.
check-lowest: tools
	$(BIN)/python scripts/check_install.py lowest

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	@echo "Installing graphrank in $(VENV). This takes a minute or two."
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/pyvenv.cfg
	@echo "Installing graphrank and its development tools in $(VENV). This takes a few minutes."
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ $(VENV)/.installed
