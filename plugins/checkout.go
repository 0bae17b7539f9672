package plugins

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/oligo-sim/oligo/framework/game"
)

const module = "github.com/oligo-sim/oligo"

var moduleLine = regexp.MustCompile(`(?m)^module ` + regexp.QuoteMeta(module) + `\r?$`)

// draftGo gives the plugin the checkout's own requirements and sums, so that it
// builds at once, from the modules that building oligo has fetched.
func (d *draft) draftGo() error {
	checkout, err := findCheckout(d.Checkout)
	if err != nil {
		return err
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(checkout, name))
		if err != nil {
			return err
		}
		d.files[name] = strings.ReplaceAll(string(text), "\r", "")
	}
	d.files["go.mod"] = moduleLine.ReplaceAllLiteralString(d.files["go.mod"], "module example.com/"+d.name) +
		fmt.Sprintf("\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", module, checkout)
	d.source = "main.go"
	d.steps = []string{"go build", "go test"}
	return d.copyIn(d.template(), "")
}

// findCheckout looks where this file was compiled, and then above the current
// folder and above the program.
func findCheckout(given string) (string, error) {
	if given != "" {
		if !isCheckout(given) {
			return "", game.Refuse("--sdk", "%s is not Oligo's checkout; name the folder that holds its go.mod", given)
		}
		return filepath.Abs(given)
	}
	// Each is empty or relative if it is not known.
	_, compiled, _, _ := runtime.Caller(0)
	current, _ := os.Getwd()
	program, _ := os.Executable()
	for _, dir := range []string{filepath.FromSlash(compiled), current, program} {
		for ; filepath.IsAbs(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
			if isCheckout(dir) {
				return dir, nil
			}
		}
	}
	return "", game.Refuse("", "a Go plugin builds against Oligo's source, which is not where this program was built; pass --sdk CHECKOUT")
}

func isCheckout(dir string) bool {
	text, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	return err == nil && moduleLine.Match(text)
}
