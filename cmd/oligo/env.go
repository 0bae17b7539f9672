package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/oligo-sim/oligo/framework/study"
)

func envCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use: "env SCENARIO", Short: "Serve a scenario to Python's oligo.envs", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			source, err := a.scenario(args[0], runnable())
			if err != nil {
				return err
			}
			a.inProcess = true
			opts := a.options()
			opts.Output = os.Stdout // numbers, not text
			return study.ServeEnvironment(cmd.Context(), source, os.Stdin, opts)
		},
	}
	a.setFlag(cmd)
	return cmd
}
