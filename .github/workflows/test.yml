name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - name: Test the loop driver
        run: cargo test --workspace --locked
      - name: Test the tail-call driver
        run: cargo test --workspace --locked --release
