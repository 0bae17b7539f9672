// Command oligo simulates markets in which learning algorithms compete, and
// scores them against the exact Nash equilibrium.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/study"
)

func main() { os.Exit(run(os.Args[1:])) }

// run returns the exit status: 0 done, 1 something failed or has no answer, 2 bad input.
func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once

	a := newApp()
	began := false
	root := &cobra.Command{
		Use:   "oligo",
		Short: "Simulate markets in which learning algorithms compete",
		Long: "Oligo simulates markets in which learning algorithms compete, and scores them against the exact Nash equilibrium.\n" +
			"A SCENARIO is a TOML file, or the name of a built-in one.",
		Example: "  oligo run duopoly", Version: study.Version, SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			a.log = a.terminal.logger()
			err := cmd.ValidateRequiredFlags()
			began = err == nil
			return err
		},
	}
	root.AddCommand(runCommand(a), solveCommand(a), benchCommand(a), reproduceCommand(a), reportCommand(a), listCommand(a),
		newCommand(), checkCommand(a), mergeCommand(a), submitCommand(a), splitCommand(a), serveCommand(), envCommand(a))
	root.PersistentFlags().BoolVar(&a.terminal.json, "json-log", false, "write the log and the progress as JSON, an object a line")
	cobra.CheckErr(root.PersistentFlags().MarkHidden("json-log"))
	root.SetOut(a.stdout)
	root.SetErr(os.Stderr)
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if a.stdout.err != nil && (err == nil || errors.Is(err, a.stdout.err)) {
		a.terminal.fail(fmt.Errorf("cannot write the output: %w", a.stdout.err))
		return 1
	}
	switch {
	case err == nil:
		return 0
	case !began:
		a.terminal.fail(fmt.Errorf("%w\nSee `%s --help`.", err, cmd.CommandPath())) //nolint:revive,staticcheck // it is printed as it is
		return 2
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted")
	}
	a.terminal.fail(err)
	if study.IsBadInput(err) || errors.As(err, new(badInput)) || errors.As(err, new(*game.Refusal)) {
		return 2
	}
	return 1
}

// badInput marks an error that ends the program with status 2.
type badInput struct{ error }

func badInputf(format string, args ...any) error { return badInput{fmt.Errorf(format, args...)} }
