package wire

import (
	"cmp"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

type decisionWriter struct {
	message  pb.Decisions
	policies policyWriter
	names    map[string]int
}

func (w *decisionWriter) write(decisions []game.Decision) *pb.Decisions {
	m := &w.message
	m.Policies = w.policies.start(false)
	m.Holds = m.Holds[:0]
	m.DiagnosticNames = m.DiagnosticNames[:0]
	m.DiagnosticKeys = m.DiagnosticKeys[:0]
	m.DiagnosticValues = m.DiagnosticValues[:0]
	clear(w.names)
	for i := range decisions {
		d := &decisions[i]
		w.policies.add(&d.Policy)
		m.Holds = appendInt64(m.Holds, d.Hold)
		if len(d.Diagnostics) > 0 {
			w.addDiagnostics(i, d.Diagnostics)
		}
	}
	m.Policies.Shapes = squeeze(m.Policies.Shapes, 12)
	m.Holds = squeeze(m.Holds, 8)
	return m
}

func (w *decisionWriter) addDiagnostics(decision int, diagnostics map[string]float64) {
	m := &w.message
	if w.names == nil {
		w.names = map[string]int{}
	}
	for name, value := range diagnostics {
		index, ok := w.names[name]
		if !ok {
			index = len(w.names)
			w.names[name] = index
			m.DiagnosticNames = append(m.DiagnosticNames, text(name))
		}
		m.DiagnosticKeys = appendInt32(appendInt32(m.DiagnosticKeys, decision), index)
		m.DiagnosticValues = appendFloat(m.DiagnosticValues, value)
	}
}

// decisionReader unpacks decisions, whose gains and offsets hold until the next read.
type decisionReader struct{ policies policyReader }

func (r *decisionReader) read(m *pb.Decisions, out []game.Decision) error {
	if m.GetPolicies().GetExtendsCurves() {
		return malformed("only the host may set extends_curves")
	}
	holds, err := rowsOf("holds", m.GetHolds(), len(out), 8)
	if err := cmp.Or(err, r.policies.load(m.GetPolicies(), len(out))); err != nil {
		return err
	}
	for i := range out {
		r.policies.next(&out[i].Policy)
		out[i].Hold = int64At(holds.at(i), 0)
		out[i].Diagnostics = nil
	}
	return readDiagnostics(m, out)
}

func readDiagnostics(m *pb.Decisions, out []game.Decision) error {
	keys := m.GetDiagnosticKeys()
	values := m.GetDiagnosticValues()
	names := m.GetDiagnosticNames()
	count := len(values) / 8
	if err := cmp.Or(sized("diagnostic_values", values, count, 8), sized("diagnostic_keys", keys, count, 8)); err != nil {
		return err
	}
	for i := range count {
		decision := int32At(keys, 2*i)
		name := int32At(keys, 2*i+1)
		if decision < 0 || decision >= len(out) || name < 0 || name >= len(names) {
			return malformed("a diagnostic refers to decision %d of %d and name %d of %d", decision, len(out), name, len(names))
		}
		d := &out[decision]
		if d.Diagnostics == nil {
			d.Diagnostics = map[string]float64{}
		}
		d.Diagnostics[names[name]] = floatAt(values, i)
	}
	return nil
}
