# A tag such as v0.2.0 makes and runs each platform's products, and drafts a release with them.
# Started by hand, it drafts nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  products:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - name: Check that the tag is the crate's version
        if: github.ref_type == 'tag'
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install Rust
        run: rustup toolchain install stable --profile minimal --no-self-update && rustup default stable
      - name: Install sqlite3, which builds PROJ's database
        if: runner.os == 'Windows'
        run: choco install sqlite --yes --no-progress
      - run: scripts/release
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.os }}
          path: dist/*
          if-no-files-found: error

  draft:
    # A platform that has failed is left out, and the run shows which.
    if: ${{ !cancelled() && github.ref_type == 'tag' }}
    needs: products
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: platforms
      - name: Gather the products, with one copy of the zip that every platform makes
        # Each platform has a folder of its own, unless it is the only one that has succeeded.
        run: mkdir dist && find platforms -type f -exec cp {} dist \;
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
