PORT ?= 8000
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

.PHONY: help demo test test-postgres lint messages requirements dev

help:
	@echo "make demo [PORT=N]   set up and serve a training installation"
	@echo "make test [ARGS=..]  run every test on SQLite"
	@echo "make test-postgres   run the database tests on the PostgreSQL in DATABASE_URL"
	@echo "make lint            ruff, mypy, import-linter and missing migrations"
	@echo "make messages        update and compile the Danish catalogue"
	@echo "make requirements    pin what pyproject.toml asks for"

demo:
	@scripts/setup run
	@exec $(BIN)/python manage.py demo --port $(PORT)

dev:
	@scripts/setup dev

test: dev
	DATABASE_URL= $(PYTEST) $(ARGS)

test-postgres: dev
	@test -n "$$DATABASE_URL" || { echo "Set DATABASE_URL to a PostgreSQL where the user may create databases."; exit 2; }
	$(PYTEST) -m "postgres or (database and not browser and not process)" $(ARGS)

lint: dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

messages: dev
	$(BIN)/python scripts/messages.py

requirements: dev
	$(BIN)/uv pip compile -q --no-header --no-annotate pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile -q --no-header --no-annotate --extra dev -c requirements.txt pyproject.toml -o requirements-dev.txt
