# Runs every test and linter. The tests that need the reference data show as ignored.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    # Debian 12, whose GDAL and QGIS the tests are written against, with the oldest Rust that the crate supports.
    container: rust:1.95-bookworm
    timeout-minutes: 60
    env:
      CARGO_TARGET_DIR: /tmp/target
    steps:
      - uses: actions/checkout@v6
      - name: Keep the compiled dependencies, PROJ above all
        uses: actions/cache@v5
        with:
          path: |
            /usr/local/cargo/registry
            /tmp/target
          key: test-${{ hashFiles('Cargo.lock', '.cargo/*', '.github/workflows/test.yml') }}
      - run: .ci/run
