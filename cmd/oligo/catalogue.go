package main

import (
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/cobra"

	"github.com/oligo-sim/oligo/framework/study"
	"github.com/oligo-sim/oligo/scenarios"
)

// embedded lists the built-in scenarios of some folders. Each is named after its file.
func embedded(folders ...string) []study.Scenario {
	var list []study.Scenario
	for _, folder := range folders {
		entries, err := fs.ReadDir(scenarios.Files, folder)
		cobra.CheckErr(err)
		for _, entry := range entries {
			text, err := scenarios.Files.ReadFile(path.Join(folder, entry.Name()))
			cobra.CheckErr(err)
			list = append(list, study.Scenario{Name: entry.Name(), Dir: ".", Text: text})
		}
	}
	return list
}

func runnable() []study.Scenario { return embedded("paper", "examples") }

func nameOf(s study.Scenario) string { return strings.TrimSuffix(s.Name, ".toml") }

func namesOf(list []study.Scenario) (names []string) {
	for _, s := range list {
		names = append(names, nameOf(s))
	}
	return names
}

// scenario reads a file or, if there is none, the built-in of that name; with the --set flags.
func (a *app) scenario(arg string, builtin []study.Scenario) (study.Scenario, error) {
	if info, err := os.Stat(arg); err == nil && !info.IsDir() {
		s, err := study.Read(arg)
		s.Set = a.set
		return s, err
	}
	return a.pick(arg, builtin, "there is no file or built-in scenario")
}

// pick finds a built-in scenario by its name.
func (a *app) pick(name string, builtin []study.Scenario, missing string) (s study.Scenario, err error) {
	hint := "choose from " + strings.Join(namesOf(builtin), ", ")
	for _, s = range builtin {
		if nameOf(s) == name {
			s.Set = a.set
			s.Dir, err = os.Getwd() // for a plugin's path in --set
			return s, err
		}
		if levenshtein.ComputeDistance(nameOf(s), strings.TrimSuffix(name, ".toml")) <= 2 {
			hint = `did you mean "` + nameOf(s) + `"?`
		}
	}
	return s, badInputf("%s %q; %s", missing, name, hint)
}

func completeScenario(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return namesOf(runnable()), cobra.ShellCompDirectiveDefault
}
