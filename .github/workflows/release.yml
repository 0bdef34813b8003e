# A tag such as v0.2.0 builds everything that is handed out, and drafts a release with it.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  native:
    strategy:
      matrix:
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-musl }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target "$TARGET"
      - name: Build the program, try it, and pack it
        run: |
          cargo install --locked --path . --profile dist --target "$TARGET" --root pack
          pack/bin/jpegauge corpus/leaves-q75.jpg
          cp README.md LICENSE-* pack/bin
          mkdir dist && tar -czf "dist/jpegauge-$GITHUB_REF_NAME-$TARGET.tar.gz" -C pack/bin .
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          manylinux: auto
          args: --release --out dist ${{ matrix.os == 'ubuntu-latest' && '--sdist' || '' }}
      - name: Try the wheel
        run: pip install dist/*.whl && jpegauge corpus/leaves-q75.jpg
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist

  web:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target wasm32-unknown-unknown
      - working-directory: web
        run: |
          npm ci && npm run build
          mkdir ../dist && npm pack --pack-destination ../dist
          cp dist/index.html "../dist/jpegauge-$GITHUB_REF_NAME-app.html"
      - uses: actions/upload-artifact@v7
        with:
          name: web
          path: dist

  draft:
    needs: [native, web]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          (cd dist && sha256sum -- * >../SHA256SUMS)
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes dist/* SHA256SUMS
