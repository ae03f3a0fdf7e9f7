name: Platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  fresh:
    name: The binaries and the reference are of these sources
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: npm ci
      - run: npm run prebuild -- --check
      - run: npm run docs -- --check

  source:
    name: From source on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15, windows-2022] # GCC, Apple clang and MSVC
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - name: Redis, without which its tests are skipped
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y redis-server
      - name: Redis, on macOS
        if: runner.os == 'macOS'
        run: brew install redis
      - run: npm ci
      - run: npm test
      - run: npm run test:long

  prebuilt:
    name: Prebuild on ${{ matrix.os }}, Node ${{ matrix.node }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022, windows-11-arm]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
      - run: npm ci
      - run: node test/support/platform-workload.cjs
      - run: npm run compile:tools
      - name: The shared cache, between processes and threads
        run: npx vitest run --project unit --project long test/shared

  musl:
    name: Prebuild on Alpine, ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - run: >
          docker run --rm -v "$PWD:/src" -w /src node:22-alpine
          sh -c 'npm ci && node test/support/platform-workload.cjs'
