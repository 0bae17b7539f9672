package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/study"
	"github.com/oligo-sim/oligo/plugins/conformance"
)

func checkCommand(a *app) *cobra.Command {
	var deadline float64
	cmd := &cobra.Command{
		Use:   "check PLUGIN",
		Short: "Test that a plugin keeps the rules",
		Long: "Test a plugin's handshake, its parameters, its shapes and numbers, that it repeats from a seed,\n" +
			"that its instances are independent, and that its claims about itself are true.\n" +
			"PLUGIN is a built-in's name, a path, or a command.",
		Example: "  oligo check ./mine\n  oligo check ils --set ridge=0.1\n  oligo check 'python3 mine.py'",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			source, err := sourceOf(args)
			if err != nil {
				return err
			}
			if !(deadline > 0 && deadline <= 1e9) {
				return badInputf("--deadline %v: give a number of seconds above 0", deadline)
			}
			source.Deadline = time.Duration(deadline * float64(time.Second))
			params := map[string]any{}
			for _, flag := range a.set {
				key, value, err := study.ParseSet(flag)
				if err != nil {
					return badInput{err}
				}
				params[key] = value
			}
			err = conformance.Run(func() (cohort.Plugin, error) { return a.launcher().Launch(cmd.Context(), source) }, params, cmd.OutOrStdout())
			if cmd.Context().Err() != nil {
				return cmd.Context().Err()
			} else if err == nil {
				fmt.Fprintln(cmd.OutOrStdout(), "The plugin passes.")
			}
			return err
		},
	}
	cmd.Flags().StringArrayVar(&a.set, "set", nil, "give a parameter, as `KEY=VALUE`; may be repeated")
	cmd.Flags().Float64Var(&deadline, "deadline", 20, "the `SECONDS` that the plugin may take to start or to answer")
	return cmd
}

// sourceOf reads a built-in's name, a path, or a command in one argument or several.
func sourceOf(words []string) (source cohort.Source, err error) {
	if len(words) == 1 && slices.ContainsFunc(builtins, func(p game.Plugin) bool { return p.Name == words[0] }) {
		return cohort.Source{Builtin: words[0]}, nil
	}
	if _, missing := os.Stat(words[0]); len(words) == 1 && missing == nil {
		path, err := filepath.Abs(words[0])
		return cohort.Source{Command: []string{path}}, err
	}
	source.Command = words
	if len(words) == 1 {
		if source.Command, err = shellquote.Split(words[0]); err != nil || len(source.Command) == 0 {
			return source, badInputf("%q is not a command; fix its quotes", words[0])
		}
	}
	// For a command, the launcher knows better what to install.
	if _, err := exec.LookPath(source.Command[0]); err != nil && len(source.Command) == 1 {
		return source, badInputf("there is no built-in or program %q; `oligo list` shows the built-ins, and `go build` makes a Go plugin", words[0])
	}
	return source, nil
}
