package wire

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"google.golang.org/protobuf/proto"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/markets/cournot"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

var (
	curve  = &game.Curve{State: []float64{0, 100}, Action: []float64{0, 50}}
	curved = map[string]any{"discount": 0.8, "stickiness": 0.8, "intercept": 60.0, "slope": 0.3, "curvature": 0.9, "costs": []any{20.0, 30.0}}
)

// mirror answers with a decision that depends on all that it is shown.
type mirror struct{}

func (mirror) Decide(o game.Observation) (game.Decision, error) {
	d := game.Decision{Hold: o.Tick, Policy: game.Constant(slices.Concat(o.State, o.Action, o.Seen.Mean, o.Seen.Comoment)...)}
	if o.Seen.Count > 0 {
		d.Policy.Gain = o.Policies[0].Offset
		d.Policy.Curve = o.Policies[1].Curve
		d.Diagnostics = map[string]float64{"cost": o.Cost, "count": float64(o.Seen.Count)}
	}
	return d, nil
}

// both is an agent and a market at once, so that one session can make every call.
func both() cohort.Plugin {
	plugin := cournot.Plugin
	plugin.Agent = func(game.Seat, map[string]any) (game.Agent, error) { return mirror{}, nil }
	return cohort.Local(plugin)
}

type answers struct {
	Spec         *game.Spec
	Next, Values []float64
	Paths        []cohort.Path
	Decisions    [][]game.Decision
}

// session makes every kind of call, and stops at the first error.
func session(plugin cohort.Plugin) (a answers, err error) {
	market, err := plugin.Market(curved)
	if err != nil {
		return a, err
	}
	a.Spec = market.Spec()
	if sizesOf(a.Spec) != (sizes{states: 1, actions: 2, shocks: 1, players: 2, tick: 5, sampled: 3}) {
		return a, nil
	}
	profile := []game.Policy{{Gain: []float64{-0.1}, Offset: []float64{15}, Exploration: 1}, {Curve: curve}}
	stretches := []cohort.Stretch{
		{Seed: math.MaxUint64, First: 5, Ticks: 9, State: []float64{40}, Policies: profile, Limit: 1e9, Samples: []int64{6, 13}, Twin: profile, TwinState: []float64{41}, RunUp: 3},
		{Ticks: 1, State: []float64{40}, Policies: profile, Limit: 1e9},
		{Ticks: 50, State: []float64{40}, Policies: profile, Limit: 41},
	}
	a.Next = make([]float64, 1)
	a.Values = make([]float64, 3)
	a.Paths = make([]cohort.Path, len(stretches))
	if err := market.Step(a.Next, []float64{40}, []float64{20, 10}, []float64{1}); err != nil {
		return a, err
	}
	if err := market.Sample(a.Values, []float64{1, 40, 20, 10, 41}); err != nil {
		return a, err
	}
	if err := market.Advance(stretches, a.Paths); err != nil {
		return a, err
	}
	if exploded := &a.Paths[2]; exploded.Exploded { // nothing else of it means anything
		*exploded = cohort.Path{Exploded: true, Moments: game.Moments{Count: exploded.Moments.Count}}
	}
	agents, err := plugin.Agents(a.Spec.Seat(0, game.Full), nil, []uint64{1, 2, 3})
	if err != nil {
		return a, err
	}
	mean := []float64{1, 40, 20, 41, 30, 20, 10}
	first := game.Observation{State: []float64{40}}
	one := game.Observation{Tick: 1, State: []float64{41}, Seen: game.Moments{Count: 1, Mean: mean}, Action: mean[2:3], Cost: -3, Policies: profile}
	many := one
	many.Tick = 9
	many.Seen.Count = 9
	many.Seen.Comoment = slices.Repeat(mean, len(mean))
	for _, seen := range [][]game.Observation{{many, first, one}, {one, one, one}} {
		out := make([]game.Decision, len(seen))
		if err := agents.Decide([]int{2, 0, 1}, seen, out); err != nil {
			return a, err
		}
		for i := range out {
			out[i].Diagnostics = maps.Clone(out[i].Diagnostics)
			p := &out[i].Policy
			p.Gain = slices.Clone(p.Gain)
			p.Offset = slices.Clone(p.Offset)
		}
		a.Decisions = append(a.Decisions, out)
	}
	return a, agents.Close()
}

// tap passes each reply's bytes through a function, as a process would send them.
type tap struct {
	*Loopback
	calls int
	pass  func(call int, reply []byte) []byte
}

func (t *tap) Call(request *pb.Request) (*pb.Reply, error) {
	data, err := proto.Marshal(t.server.Answer(request))
	if err != nil {
		return nil, err
	}
	reply := &pb.Reply{}
	t.calls++
	return reply, proto.Unmarshal(t.pass(t.calls-1, data), reply)
}

func tappedSession(pass func(int, []byte) []byte) (answers, error) {
	client, err := NewClient(&tap{Loopback: NewLoopback(both()), pass: pass})
	if err != nil {
		return answers{}, err
	}
	return session(client)
}

func TestTheWireChangesNoAnswer(t *testing.T) {
	want, err := session(both())
	if err != nil || len(want.Decisions) == 0 || !want.Paths[2].Exploded {
		t.Fatalf("the session in this process gave %v and %v", want, err)
	}
	got, err := tappedSession(func(_ int, reply []byte) []byte { return reply })
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}

// FuzzReplies spoils one reply of a session. The host must not panic, nor let a bad spec or shape through.
func FuzzReplies(f *testing.F) {
	if _, err := tappedSession(func(call int, reply []byte) []byte {
		f.Add(call, reply)
		f.Add(call+1, reply)
		f.Add(call, reply[:len(reply)/2])
		return reply
	}); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, spoilt int, data []byte) {
		a, err := tappedSession(func(call int, reply []byte) []byte {
			if call == spoilt {
				return data
			}
			return reply
		})
		if err == nil && a.Spec.Check() != nil {
			t.Errorf("a bad spec got through: %v", a.Spec.Check())
		}
		for _, d := range slices.Concat(a.Decisions...) {
			if d.Check(1, 1) == nil {
				d.Policy.Act(make([]float64, 1), []float64{40})
			}
		}
	})
}
