# Needs Python 3.11 or later and Rust. Everything else is installed into .venv.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(BIN)/python
export PATH := $(BIN):$(PATH)

.PHONY: build demo lint test

.venv/.build-tools:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1" "maturin>=1.10,<2"
	touch $@

.venv/.test-tools: .venv/.build-tools pyproject.toml
	$(BIN)/python -m pip install --quiet --group dev
	touch $@

build: .venv/.build-tools
	$(BIN)/maturin develop --release --quiet

demo: build
	$(BIN)/mtfit-rs examples demo
	$(BIN)/mtfit-rs demo/krafla21.csv -b --seed 1 --plot

lint: build .venv/.test-tools
	cargo fmt --all --check
	cargo clippy --workspace --all-targets -- -D warnings
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: lint
	cargo test --workspace --exclude mtfit-python
	$(BIN)/pytest
