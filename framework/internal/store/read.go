package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/oracle"
)

// ReadManifest reads a folder's manifest, whether or not the folder is complete.
// The error wraps fs.ErrNotExist if there is none.
func ReadManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, ManifestFile)
	var m Manifest
	err := ReadJSON(path, &m)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s is not a results folder: %s: %w", dir, ManifestFile, fs.ErrNotExist)
	case err != nil:
		return nil, err
	case len(m.Variants) == 0:
		return nil, fmt.Errorf("%s is damaged: it lists no variants", path)
	}
	for i, v := range m.Variants {
		if v.Shares == nil && m.Version == "1.0.0" {
			m.Variants[i].Shares = sharesOfFirstRelease(v.Metrics)
		}
	}
	return &m, nil
}

// sharesOfFirstRelease picks the two shares that release 1.0.0 had, and did not mark.
func sharesOfFirstRelease(metrics []string) []string {
	return slices.DeleteFunc(slices.Clone(metrics), func(name string) bool { return name != "negative_price" && name != "negative_output" })
}

// ReadJSON reads a file that states its format, and refuses a newer one.
func ReadJSON(path string, value any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	// A newer format may have changed any field but this one.
	var version struct{ Format int }
	err = json.Unmarshal(data, &version)
	if version.Format > Format {
		return fmt.Errorf("%s has format %d, and this oligo reads up to %d; use a newer oligo", path, version.Format, Format)
	}
	if err == nil && version.Format < 1 {
		err = errors.New("it states no format")
	}
	if err == nil {
		err = json.Unmarshal(data, value)
	}
	if err != nil {
		return fmt.Errorf("%s is damaged, or is not Oligo's: %w", path, err)
	}
	return nil
}

// ReadSolutions reads the equilibria that a folder's replications were scored
// against, one solution for each of the manifest's variants.
func ReadSolutions(dir string, m *Manifest) ([]oracle.Solution, error) {
	path := filepath.Join(dir, SolutionsFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var s oracle.Solutions
	if err := json.Unmarshal(data, &s); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	if len(s.Variants) != len(m.Variants) {
		return nil, fmt.Errorf("%s has %d variants where the manifest has %d", path, len(s.Variants), len(m.Variants))
	}
	return s.Variants, nil
}
