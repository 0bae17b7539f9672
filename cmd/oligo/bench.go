package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/study"
)

// standardSuite names the markets in scenarios/suite. Any change to them is a new version.
const standardSuite = "standard-1"

func benchCommand(a *app) *cobra.Command {
	var markets, levels, params []string
	cmd := &cobra.Command{
		Use:   "bench AGENT...",
		Short: "Rank agents against the oracle on a suite of markets",
		Long: "Play each agent against itself, the oracle and each other agent, in every seat of each market of a suite.\n" +
			"An AGENT is a built-in's name, a program's path, or a command in quotes.",
		Example: "  oligo bench ils aggregate oracle\n" +
			"  oligo bench ils best-response --suite high-stickiness --set ticks=1e7 --param ils.exploration=4",
		Args: cobra.MinimumNArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
			for _, p := range builtins {
				if p.Kind == game.AgentKind {
					names = append(names, p.Name)
				}
			}
			return names, cobra.ShellCompDirectiveDefault
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			entrants, err := entrants(args, levels, params)
			if err != nil {
				return err
			}
			suite, err := a.suite(markets)
			if err != nil {
				return err
			}
			words := slices.Concat([]string{"bench"}, args, flagged("--suite", markets), flagged("--information", levels), flagged("--param", params))
			return study.Bench(cmd.Context(), entrants, suite, a.options(words...))
		},
	}
	a.runFlags(cmd, "results/bench")
	cmd.Flags().StringArrayVar(&markets, "suite", nil, "a `MARKET` to play: a scenario file, a folder of them, or one of "+
		strings.Join(namesOf(embedded("suite")), ", ")+"; may be repeated")
	cmd.Flags().StringArrayVar(&levels, "information", nil, "grant an agent a level, as `AGENT=LEVEL`: private, aggregate or full")
	cmd.Flags().StringArrayVar(&params, "param", nil, "set an agent's parameter, as `AGENT.KEY=VALUE`")
	return cmd
}

func flagged(flag string, values []string) (words []string) {
	for _, value := range values {
		words = append(words, flag, value)
	}
	return words
}

func entrants(args, levels, params []string) ([]study.Entrant, error) {
	list := make([]study.Entrant, len(args))
	for i, arg := range args {
		list[i] = study.Entrant{Command: []string{arg}, Params: map[string]any{}}
		if _, err := os.Stat(arg); err != nil {
			if list[i].Command, err = shellquote.Split(arg); err != nil {
				return nil, badInputf("%s: %v", arg, err)
			}
		}
	}
	named := func(name string) int {
		return slices.IndexFunc(list, func(e study.Entrant) bool { return e.Name() == name || e.Command[0] == name })
	}
	for _, flag := range levels {
		name, level, _ := strings.Cut(flag, "=")
		if named(name) < 0 || level == "" {
			return nil, badInputf("--information %s: write AGENT=LEVEL for one of the agents, as in %s=aggregate", flag, list[0].Name())
		}
		list[named(name)].Information = level
	}
	for _, flag := range params {
		path, value, err := study.ParseSet(flag)
		dot := strings.LastIndexByte(path, '.')
		if err != nil || dot < 0 || named(path[:dot]) < 0 {
			return nil, badInputf("--param %s: write AGENT.KEY=VALUE for one of the agents, as in %s.exploration=1", flag, list[0].Name())
		}
		list[named(path[:dot])].Params[path[dot+1:]] = value
	}
	return list, nil
}

// suite reads the markets that were asked for, or else the standard ones.
func (a *app) suite(markets []string) (study.Suite, error) {
	standard := embedded("suite")
	suite := study.Suite{Name: "custom"}
	if len(markets) == 0 {
		suite.Name, suite.Markets = standardSuite, standard
		for i := range standard {
			standard[i].Set = a.set
		}
		if len(a.set) > 0 {
			suite.Name += ", altered"
		}
	}
	for _, market := range markets {
		files := []string{market}
		if entries, err := os.ReadDir(market); err == nil {
			files = nil
			for _, entry := range entries {
				if filepath.Ext(entry.Name()) == ".toml" {
					files = append(files, filepath.Join(market, entry.Name()))
				}
			}
		}
		for _, file := range files {
			source, err := a.scenario(file, standard)
			if err != nil {
				return suite, err
			}
			suite.Markets = append(suite.Markets, source)
		}
	}
	return suite, nil
}
