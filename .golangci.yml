version: "2"
run:
  tests: true
linters:
  enable: [errorlint, gocritic, misspell, nolintlint, unconvert, unparam, usetesting, wastedassign]
  settings:
    staticcheck:
      dot-import-whitelist:
        # avo is a language of its own, and the test kit is the tests' vocabulary.
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
        - github.com/frankwolfe/frankwolfe/internal/testkit
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
