name: Package
on:
  workflow_dispatch:
  push:
    tags: ["v*"]
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, python: build/app/venv/bin/python }
          - { os: macos-latest, python: build/app/venv/bin/python }
          - { os: windows-latest, python: build/app/venv/Scripts/python.exe }
    runs-on: ${{ matrix.os }}
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y $(cd installer && python -c "import run; print(*run.QT_LIBRARIES.values(), run.FONT)")
      - if: runner.os == 'Windows'
        run: choco install nsis --no-progress
      - run: python installer/build.py
      - run: ${{ matrix.python }} installer/smoke_test.py build/app/dist/schizogui
      - uses: actions/upload-artifact@v4
        with: { name: "schizogui-${{ runner.os }}", path: dist/* }
