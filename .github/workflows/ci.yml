name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          # The step "released" builds an earlier commit.
          fetch-depth: 0
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          # The last one becomes the default.
          java-version: |
            25
            17
          cache: maven
      - uses: actions/setup-go@v5
        with:
          go-version-file: interop/go/go.mod
          cache-dependency-path: interop/go/go.sum
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: .ci/run
