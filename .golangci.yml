version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable: [errorlint, exhaustive, nolintlint, revive, unconvert, unparam]
  settings:
    exhaustive:
      # Every switch on a construction names them all; a default does not count.
      default-signifies-exhaustive: false
      # The types of all packages but grammar (RE2 has no negation).
      ignore-types: '([^r]|[^a]r|[^m]ar)\.\w+$'
    nolintlint: {require-explanation: true, require-specific: true}
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
