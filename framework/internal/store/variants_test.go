package store

import (
	"path/filepath"
	"testing"
)

func TestVariantsTableIsTheSameFromAStoredManifest(t *testing.T) {
	dir := t.TempDir()
	fresh := &Manifest{Format: Format, Sweep: []string{"seed", "market.costs", "agents.1.plugin"}, Variants: []Variant{
		{Name: "None", Point: Point{int64(1<<53 + 1), []any{20.0, int64(30)}, "=ils"}},
		{Name: "1.10", Baseline: "None", Point: Point{1e6, -0.5, true}},
		{Name: "unswept"},
	}}
	must(t, WriteJSON(filepath.Join(dir, ManifestFile), fresh))
	stored, err := ReadManifest(dir)
	must(t, err)
	const want = `variant,baseline,seed,market.costs,agents.1.plugin
None,,9007199254740993,"[20,30]",'=ils
1.10,None,1000000,-0.5,true
unswept,,,,
`
	for _, m := range []*Manifest{fresh, stored} {
		must(t, WriteVariants(dir, m))
		if got := snapshot(t, dir)[VariantsFile]; got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}
