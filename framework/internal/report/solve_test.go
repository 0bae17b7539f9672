package report

import (
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
)

func TestACurveHasARowForEachAction(t *testing.T) {
	knots := []float64{1, 2, 3, 4, 5}
	players := []oracle.Player{
		{Curve: &game.Curve{State: knots, Action: []float64{11, 21, 12, 22, 13, 23, 14, 24, 15, 25}}},
		{Curve: &game.Curve{State: knots, Action: []float64{31, 32, 33, 34, 35}}},
	}
	var out strings.Builder
	PrintSolutions(&out, []oracle.Solution{{Equilibria: []oracle.Profile{{Players: players}}}})
	got := strings.Join(strings.Fields(out.String()), " ")
	want := "player 1, action 1 11 12 13 14 15 player 1, action 2 21 22 23 24 25 player 2 31 32 33 34 35"
	if !strings.Contains(got, want) {
		t.Errorf("the rows should be %q in:\n%s", want, out.String())
	}
}
