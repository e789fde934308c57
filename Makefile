PORT ?= 8000
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

# With this set, every test process compiles Django and WeasyPrint anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test test-postgres explore bench mutate lint messages screenshots requirements stored-demo dev

help:
	@echo "make demo [PORT=N]   set up and serve a training installation"
	@echo "make test [ARGS=..]  run every test on SQLite"
	@echo "make test-postgres   run the database tests on the PostgreSQL in DATABASE_URL"
	@echo "make explore [ARGS=] search the simulated railway for a broken promise"
	@echo "make bench [ARGS=..] measure the speed targets, or those named"
	@echo "make mutate [ARGS=..] run mutation testing on the pure packages, or those named"
	@echo "make lint            ruff, mypy, import-linter and missing migrations"
	@echo "make messages        update and compile the Danish catalogue"
	@echo "make screenshots     remake the pictures in the README"
	@echo "make requirements    pin what pyproject.toml asks for"
	@echo "make stored-demo     store this version's demo, for later versions to open"

demo:
	@scripts/setup run
	@exec $(BIN)/python manage.py demo --port $(PORT)

dev:
	@scripts/setup dev

test: dev
	DATABASE_URL= $(PYTEST) $(ARGS)

test-postgres: dev
	@test -n "$$DATABASE_URL" || { echo "Set DATABASE_URL to a PostgreSQL where the user may create databases."; exit 2; }
	$(PYTEST) -m on_postgres $(ARGS)

explore: dev
	$(BIN)/python -m tests.simulation.explore $(ARGS)

bench: dev
	$(BIN)/python -m benchmarks $(ARGS)

mutate: dev
	$(BIN)/mutmut run $(if $(JOBS),--max-children $(JOBS)) $(foreach name,$(ARGS),'laplan.$(name).*')
	@$(BIN)/mutmut results --all true | awk -F. '!/: not checked/ { all[$$2]++ } /: (killed|timeout)/ { killed[$$2]++ } \
		END { for (name in all) print name ": " killed[name] + 0 " of " all[name] " killed" }'

lint: dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

messages: dev
	$(BIN)/python scripts/messages.py

screenshots: dev
	$(BIN)/python -m scripts.screenshots

stored-demo: dev
	$(BIN)/python -m tests.hosting.stored_demos

requirements: dev
	$(BIN)/uv pip compile -q --no-header --no-annotate pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile -q --no-header --no-annotate --extra dev -c requirements.txt pyproject.toml -o requirements-dev.txt
