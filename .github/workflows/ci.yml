name: CI
on: [push, pull_request]

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      # The minimum version that Cargo.toml states.
      - run: rustup default 1.95
      - run: .ci/run
        shell: bash
