package main

import (
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/oligo-sim/oligo/cmd/oligo/internal/slurm"
	"github.com/oligo-sim/oligo/framework/study"
)

func submitCommand(a *app) *cobra.Command {
	var count int
	var printOnly bool
	cmd := &cobra.Command{
		Use:   "submit SCENARIO [-- SBATCH-OPTION...]",
		Short: "Run a scenario on Slurm, as an array of shards and a merge",
		Long: "Run a scenario on Slurm, as an array of shards and a merge that waits for them.\n" +
			"Options after -- go to sbatch. Run again, it submits only the shards that are not finished.",
		Example: "  oligo submit duopoly --shards 2 --out cluster -- --time=30\n  oligo submit duopoly --print",
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash >= 0 {
				args = args[:dash]
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		ValidArgsFunction: completeScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			source, err := a.scenario(args[0], runnable())
			if err != nil {
				return err
			}
			job := slurm.Job{Shards: count, Options: args[1:]}
			if err := job.Check(printOnly, a.opts.Out); err != nil {
				return badInput{err}
			}
			opts := a.options("run", args[0])
			shards, err := study.Split(cmd.Context(), source, count, opts)
			if err != nil {
				return err
			}
			if shards.Merged {
				fmt.Fprintf(cmd.OutOrStdout(), "%s is complete; there is nothing to submit.\n", shards.Dir)
				return nil
			}
			job.Out = shards.Dir
			job.Unfinished = shards.Unfinished
			job.Run = opts.Command[1:]
			if a.inProcess {
				job.Run = append(job.Run, "--in-process")
			}
			if a.opts.Workers > 0 {
				job.Run = append(job.Run, "--workers", strconv.Itoa(a.opts.Workers))
			}
			if job.Program, err = os.Executable(); err != nil {
				return err
			}
			if printOnly {
				return job.Print(cmd.OutOrStdout())
			}
			return job.Submit(cmd.Context(), cmd.OutOrStdout())
		},
	}
	a.runFlags(cmd, "results/NAME")
	cmd.Flags().IntVar(&count, "shards", 10, "cut the run into `N` array tasks")
	cmd.Flags().BoolVar(&printOnly, "print", false, "print the script that would submit the jobs, and submit nothing")
	return cmd
}
