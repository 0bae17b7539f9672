version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable: [depguard, errorlint, misspell, revive, unconvert, unparam, usetesting]
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    depguard:
      rules:
        framework:
          files: ["**/framework/**", "!$test"]
          deny:
            - { pkg: github.com/oligo-sim/oligo/agents, desc: the framework knows no agent }
            - { pkg: github.com/oligo-sim/oligo/markets, desc: the framework knows no market }
            - { pkg: github.com/oligo-sim/oligo/plugins, desc: the framework knows no transport }
            - { pkg: github.com/oligo-sim/oligo/scenarios, desc: the framework knows no scenario }
        transport:
          files: ["$all", "!**/plugins/**"]
          deny:
            - { pkg: github.com/hashicorp/go-plugin, desc: only plugins/ speaks the protocol }
            - { pkg: google.golang.org/grpc, desc: only plugins/ speaks the protocol }
  exclusions:
    generated: strict
    rules:
      # A test's clean-up has nobody to tell.
      - { path: _test\.go, linters: [errcheck], text: Close }
formatters:
  enable: [gofmt]
