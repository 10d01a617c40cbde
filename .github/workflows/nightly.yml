# The nightly suite in shards: one build, a matrix of runners, and one merged report.
name: Nightly

on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:
    inputs:
      seeds:
        description: Seeds for each test
        default: "20"

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - name: Build, and run the smoke suite
        run: scripts/run
      - uses: actions/upload-artifact@v4
        with:
          name: bench
          path: target/release/xspi-cosim
          retention-days: 1

  shard:
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 180
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    env:
      SHARD: ${{ matrix.shard }}
      SHARDS: ${{ strategy.job-total }}
      SEEDS: ${{ inputs.seeds || '20' }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: bench
      - name: Run this shard
        # The run's number gives new seeds each night, and the same ones to every shard.
        run: |
          chmod +x xspi-cosim
          ./xspi-cosim run --suite nightly --seed "${GITHUB_RUN_NUMBER}00001" --seeds "$SEEDS" \
            --shard "$SHARD/$SHARDS" --wave-format fst --out "shards/$SHARD"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: shard-${{ matrix.shard }}
          path: shards/
          retention-days: 1

  merge:
    needs: [build, shard]
    if: ${{ !cancelled() && needs.build.result == 'success' }}
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      actions: read
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: bench
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          merge-multiple: true
          path: shards
      - name: Fetch the previous night
        # The first night has none, and artifacts expire.
        continue-on-error: true
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          for id in $(gh run list --workflow nightly.yml --branch "$GITHUB_REF_NAME" \
            --status completed --limit 10 --json databaseId --jq '.[].databaseId'); do
            if gh run download "$id" --name nightly --dir previous; then break; fi
          done
      - name: Merge
        run: |
          chmod +x xspi-cosim
          baseline=()
          if ./xspi-cosim run --list --baseline previous >/dev/null; then baseline=(--baseline previous); fi
          ./xspi-cosim merge --partial --out nightly "${baseline[@]}" shards/*
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: nightly
          path: nightly/
