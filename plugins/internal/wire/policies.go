package wire

import (
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// curveBudget is how many numbers of curves the host asks a plugin to remember
// for one id, before it starts the list again.
const curveBudget = 1 << 19

// policyWriter packs policies of any shape, sending each curve once.
type policyWriter struct {
	message pb.Policies
	sent    map[*game.Curve]int
	numbers int // in the curves sent
}

// start begins a message. With remember, it may refer to earlier messages' curves.
func (w *policyWriter) start(remember bool) *pb.Policies {
	m := &w.message
	m.Shapes = m.Shapes[:0]
	m.Numbers = m.Numbers[:0]
	m.Curves = nil
	m.ExtendsCurves = remember && len(w.sent) > 0 && w.numbers < curveBudget
	if !m.ExtendsCurves {
		w.sent, w.numbers = nil, 0
	}
	return m
}

func (w *policyWriter) add(p *game.Policy) {
	m, curve := &w.message, -1
	if p.Curve != nil {
		curve = w.index(p.Curve)
	}
	m.Shapes = appendInt32(appendInt32(appendInt32(m.Shapes, len(p.Gain)), len(p.Offset)), curve)
	m.Numbers = appendFloats(appendFloats(appendFloat(m.Numbers, p.Exploration), p.Gain), p.Offset)
}

func (w *policyWriter) addAll(policies []game.Policy) {
	for i := range policies {
		w.add(&policies[i])
	}
}

// index goes by identity, since a curve never changes once it has been played.
func (w *policyWriter) index(curve *game.Curve) int {
	i, ok := w.sent[curve]
	if !ok {
		if w.sent == nil {
			w.sent = map[*game.Curve]int{}
		}
		i = len(w.sent)
		w.sent[curve] = i
		w.numbers += len(curve.State) + len(curve.Action)
		w.message.Curves = append(w.message.Curves, &pb.Curve{State: curve.State, Action: curve.Action})
	}
	return i
}

// policyReader unpacks policies. Their gains and offsets hold until the next
// load, and their curves for ever.
type policyReader struct {
	shapes  rows
	read    int
	numbers column
	curves  []*game.Curve
}

// load checks a message of count policies, after which next may be called that often.
func (r *policyReader) load(m *pb.Policies, count int) (err error) {
	r.read = 0
	if r.shapes, err = rowsOf("policies.shapes", m.GetShapes(), count, 12); err != nil {
		return err
	}
	if !m.GetExtendsCurves() {
		r.curves = nil
	}
	for _, c := range m.GetCurves() {
		r.curves = append(r.curves, &game.Curve{State: c.GetState(), Action: c.GetAction()})
	}
	numbers := count
	for i := range count {
		gain, offset, curve := r.shape(i)
		if gain < 0 || offset < 0 || curve < -1 || curve >= len(r.curves) {
			return malformed("a policy has the shape (%d, %d, %d), with %d curves", gain, offset, curve, len(r.curves))
		}
		numbers += gain + offset
	}
	return r.numbers.load("policies.numbers", m.GetNumbers(), numbers)
}

func (r *policyReader) shape(i int) (gain, offset, curve int) {
	row := r.shapes.at(i)[:12]
	return int32At(row, 0), int32At(row, 1), int32At(row, 2)
}

func (r *policyReader) next(p *game.Policy) {
	gain, offset, curve := r.shape(r.read)
	r.read++
	p.Exploration = r.numbers.take(1)[0]
	p.Gain = r.numbers.take(gain)
	p.Offset = r.numbers.take(offset)
	p.Curve = nil
	if curve >= 0 {
		p.Curve = r.curves[curve]
	}
}

// all unpacks a whole message of count policies into the memory of policies.
func (r *policyReader) all(policies []game.Policy, m *pb.Policies, count int) ([]game.Policy, error) {
	if err := r.load(m, count); err != nil {
		return nil, err
	}
	policies = resize(policies, count)
	for i := range policies {
		r.next(&policies[i])
	}
	return policies, nil
}

// packPolicies makes a message that stands by itself.
func packPolicies(policies ...game.Policy) *pb.Policies {
	var w policyWriter
	m := w.start(false)
	w.addAll(policies)
	return m
}

// unpackPolicies reads such a message into new memory.
func unpackPolicies(m *pb.Policies, count int) ([]game.Policy, error) {
	return new(policyReader).all(nil, m, count)
}
