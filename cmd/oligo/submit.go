package main

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"github.com/rs/zerolog"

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
			return a.submit(cmd.Context(), args[0], slurm.Job{Shards: count, Options: args[1:], Out: a.opts.Out}, printOnly)
		},
	}
	a.runFlags(cmd, "results/NAME")
	cmd.Flags().IntVar(&count, "shards", 10, "cut the run into `N` array tasks")
	cmd.Flags().BoolVar(&printOnly, "print", false, "print the script that would submit the jobs, and submit nothing")
	return cmd
}

func (a *app) submit(ctx context.Context, name string, job slurm.Job, printOnly bool) error {
	source, err := a.scenario(name, runnable())
	if err != nil {
		return err
	}
	if job.Program, err = os.Executable(); err != nil {
		return err
	}
	if err := job.Check(printOnly); err != nil {
		return badInput{err}
	}
	opts := a.options("run", name)
	shards, err := study.PreviewSplit(ctx, source, job.Shards, opts)
	if err != nil {
		return err
	}
	if shards.Merged {
		comment := ""
		if printOnly {
			comment = "# "
		}
		fmt.Fprintf(a.stdout, "%s%s is complete; there is nothing to submit.\n", comment, shards.Dir)
		return nil
	}
	job.Out = shards.Dir
	job.Unfinished = shards.Unfinished
	job.Run = opts.Command[2:]
	if a.inProcess {
		job.Run = append(job.Run, "--in-process")
	}
	if opts.RetryFailed {
		job.Run = append(job.Run, "--retry-failed")
	}
	if opts.Workers > 0 {
		job.Run = append(job.Run, "--workers", strconv.Itoa(opts.Workers))
	}
	if printOnly {
		return job.Print(a.stdout)
	}
	return job.Submit(ctx, a.stdout, os.Stderr)
}

// splitCommand is the first step of the script that submit prints or runs.
func splitCommand(a *app) *cobra.Command {
	var count int
	cmd := &cobra.Command{
		Use: "split SCENARIO", Short: "Make the folders for a run and its shards", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			a.log = a.log.Level(zerolog.ErrorLevel) // submit has given the warnings
			source, err := a.scenario(args[0], runnable())
			if err != nil {
				return err
			}
			_, err = study.Split(cmd.Context(), source, count, a.options("run", args[0]))
			return err
		},
	}
	a.runFlags(cmd, "results/NAME")
	cmd.Flags().IntVar(&count, "shards", 1, "the number `N` of shards")
	return cmd
}
