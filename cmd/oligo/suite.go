package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/study"
)

// suite reads the markets that were asked for, or else the standard ones.
func (a *app) suite(args []string) (study.Suite, error) {
	if len(args) == 0 {
		return a.builtinSuite(suites[0])
	}
	all := study.Suite{Name: "custom"}
	for _, arg := range args {
		part, err := a.markets(arg)
		if err != nil {
			return all, err
		}
		if len(args) == 1 && part.Name != "" {
			return part, nil
		}
		all.Markets = append(all.Markets, part.Markets...)
	}
	return all, nil
}

// markets reads one --suite. It has a name only if it is a built-in suite.
func (a *app) markets(arg string) (suite study.Suite, err error) {
	files := scenariosIn(arg)
	if i := slices.IndexFunc(suites, func(s builtinSuite) bool { return s.name == arg }); i >= 0 && !isFile(arg) {
		if len(files) == 0 {
			return a.builtinSuite(suites[i])
		}
		a.log.Warn().Msgf("this plays the scenarios in the folder %s, and not the built-in suite of that name", arg)
	}
	if len(files) == 0 {
		files = []string{arg}
	}
	for _, file := range files {
		source, err := a.scenario(file, suiteMarkets())
		if err != nil {
			return suite, err
		}
		suite.Markets = append(suite.Markets, source)
	}
	return suite, nil
}

// scenariosIn lists the scenario files in a folder, unless it is a results folder.
func scenariosIn(dir string) (files []string) {
	if isFile(filepath.Join(dir, "manifest.json")) {
		return nil
	}
	entries, _ := os.ReadDir(dir) // what is no folder holds none
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".toml" && !strings.HasPrefix(entry.Name(), "._") { // macOS leaves such files on shared drives
			files = append(files, filepath.Join(dir, entry.Name()))
		}
	}
	return files
}

func (a *app) builtinSuite(s builtinSuite) (study.Suite, error) {
	suite := study.Suite{Name: s.version}
	// How a plugin is hosted changes no result.
	if slices.ContainsFunc(a.set, func(set string) bool { return !hostKey.MatchString(set) }) {
		suite.Name += ", altered"
	}
	for _, market := range embedded(s.folder) {
		source, err := a.useBuiltin(market)
		if err != nil {
			return suite, err
		}
		suite.Markets = append(suite.Markets, source)
	}
	return suite, nil
}

var hostKey = regexp.MustCompile(`^[^=]*\.host\.`)
