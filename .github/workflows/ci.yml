# Every test, linter and outside judge, on the oldest Verilator that is supported.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    container:
      image: rust:1.95-bookworm
      # The one-node Slurm cluster needs a host name that is on loopback.
      options: --hostname localhost
    steps:
      - uses: actions/checkout@v4
        with:
          # scripts/compat takes the last release from the history.
          fetch-depth: 0
      # For conda-forge's Yosys, which FuseSoC needs.
      - uses: mamba-org/setup-micromamba@v2
      - name: Run
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          rustup component add clippy rustfmt
          .ci/run
