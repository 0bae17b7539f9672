package wire

import (
	"errors"
	"regexp"
	"strings"
	"unicode"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// Transport reaches a plugin.
type Transport interface {
	// Call sends a request, which it does not keep, and waits for the reply, which
	// holds until the next call.
	Call(*pb.Request) (*pb.Reply, error)
	// Failed is told of the session's first failure, with the plugin's stack if
	// there is one. No call follows but Close.
	Failed(cause error, stack string)
	Close() error
}

// Client is a cohort.Plugin at the far end of a transport. It trusts no reply.
type Client struct {
	transport   Transport
	description game.Description
	opened      uint32
	broken      error
}

// NewClient asks the plugin to describe itself.
func NewClient(transport Transport) (*Client, error) {
	c := &Client{transport: transport}
	reply, err := c.call(&pb.Request{Call: &pb.Request_Describe{Describe: &pb.Empty{}}})
	if err != nil {
		return nil, err
	}
	if c.description, err = unpackDescription(reply.GetDescription()); err != nil {
		return nil, c.fail(err, "")
	}
	return c, nil
}

// Describe gives what the plugin said of itself.
func (c *Client) Describe() game.Description { return c.description }

// Close ends the session.
func (c *Client) Close() error {
	if c.broken == nil {
		c.broken = errors.New("the plugin is closed")
	}
	return c.transport.Close()
}

func (c *Client) call(request *pb.Request) (*pb.Reply, error) {
	if c.broken != nil {
		return nil, c.broken
	}
	reply, err := c.transport.Call(request)
	if err != nil {
		return nil, c.fail(err, "")
	}
	if f := reply.GetFailure(); f != nil {
		return nil, c.fail(errors.New(OneLine(f.Cause)), f.Stack)
	}
	if r := reply.GetRefusal(); r != nil {
		refusal := &game.Refusal{Key: r.Key, Reason: r.Reason}
		if request.GetOpenAgents() == nil && request.GetOpenMarket() == nil { // too late to be bad input
			return nil, c.fail(errors.New(OneLine(refusal.Error())), "")
		}
		return nil, refusal
	}
	return reply, nil
}

// fail ends the session if err is not nil, and returns it.
func (c *Client) fail(err error, stack string) error {
	if err != nil {
		c.broken = err
		c.transport.Failed(err, stack)
	}
	return err
}

var address = regexp.MustCompile(`\b0x[0-9a-fA-F]{6,}\b`)

// OneLine makes a plugin's words fit for a results file: short, on one line, and
// without memory addresses, which change from run to run.
func OneLine(words string) string {
	const longest = 300
	words = strings.Join(strings.FieldsFunc(words, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
	switch line := []rune(address.ReplaceAllString(words, "0x…")); {
	case len(line) == 0:
		return "no cause given"
	case len(line) > longest:
		return string(line[:longest]) + "…"
	default:
		return string(line)
	}
}

func (c *Client) callForDone(request *pb.Request) error {
	reply, err := c.call(request)
	if err == nil && reply.GetDone() == nil {
		return c.fail(malformed("the reply is not done"), "")
	}
	return err
}

// remote is something open in the plugin.
type remote struct {
	client *Client
	id     uint32
}

func (c *Client) newRemote() remote {
	c.opened++
	return remote{c, c.opened}
}

func (r remote) Close() error {
	if r.client.broken != nil { // it went with the process
		return nil
	}
	return r.client.callForDone(&pb.Request{Id: r.id, Call: &pb.Request_Close{Close: &pb.Empty{}}})
}

// Agents opens a group of agents.
func (c *Client) Agents(seat game.Seat, params map[string]any, seeds []uint64) (cohort.Agents, error) {
	values, err := toJSON("", params)
	if err != nil {
		return nil, err
	}
	a := &remoteAgents{remote: c.newRemote(), out: observationWriter{view: viewOf(&seat)}}
	open := &pb.OpenAgents{Seat: packSeat(&seat), ParamsJson: values, Seeds: seeds}
	if err := c.callForDone(&pb.Request{Id: a.id, Call: &pb.Request_OpenAgents{OpenAgents: open}}); err != nil {
		return nil, err
	}
	return a, nil
}

type remoteAgents struct {
	remote
	out observationWriter
	in  decisionReader
}

func (a *remoteAgents) Decide(who []int, seen []game.Observation, out []game.Decision) error {
	observations, err := a.out.write(who, seen)
	if err != nil {
		return a.client.fail(err, "")
	}
	reply, err := a.client.call(&pb.Request{Id: a.id, Call: &pb.Request_Decide{Decide: observations}})
	if err != nil {
		return err
	}
	return a.client.fail(a.in.read(reply.GetDecisions(), out[:len(who)]), "")
}

// Market opens a market.
func (c *Client) Market(params map[string]any) (cohort.Market, error) {
	values, err := toJSON("", params)
	if err != nil {
		return nil, err
	}
	m := &remoteMarket{remote: c.newRemote()}
	reply, err := c.call(&pb.Request{Id: m.id, Call: &pb.Request_OpenMarket{OpenMarket: &pb.OpenMarket{ParamsJson: values}}})
	if err != nil {
		return nil, err
	}
	if reply.GetSpec() == nil {
		return nil, c.fail(malformed("the reply is not a spec"), "")
	}
	m.spec, err = unpackSpec(reply.GetSpec())
	if _, refused := errors.AsType[*game.Refusal](err); refused {
		return nil, err
	} else if err != nil {
		return nil, c.fail(err, "")
	}
	m.size = sizesOf(m.spec)
	return m, nil
}

type remoteMarket struct {
	remote
	spec  *game.Spec
	size  sizes
	steps pb.Steps
	ticks pb.Rows
	out   stretchWriter
	in    pathReader
}

func (m *remoteMarket) Spec() *game.Spec { return m.spec }

func (m *remoteMarket) Step(next, states, actions, shocks []float64) error {
	s := &m.steps
	s.States = appendFloats(s.States[:0], states)
	s.Actions = appendFloats(s.Actions[:0], actions)
	s.Shocks = appendFloats(s.Shocks[:0], shocks)
	return m.callForRows(next[:len(states)], &pb.Request{Id: m.id, Call: &pb.Request_Step{Step: s}})
}

// Sample goes in parts that stay in the processor's cache.
func (m *remoteMarket) Sample(values, ticks []float64) error {
	const numbersPerCall = 1 << 16
	for len(values) > 0 && len(ticks) >= m.size.tick {
		rows := min(len(ticks), numbersPerCall) / m.size.tick
		m.ticks.Numbers = appendFloats(m.ticks.Numbers[:0], ticks[:rows*m.size.tick])
		if err := m.callForRows(values[:rows*m.size.sampled], &pb.Request{Id: m.id, Call: &pb.Request_Sample{Sample: &m.ticks}}); err != nil {
			return err
		}
		values = values[rows*m.size.sampled:]
		ticks = ticks[rows*m.size.tick:]
	}
	return nil
}

func (m *remoteMarket) callForRows(rows []float64, request *pb.Request) error {
	reply, err := m.client.call(request)
	if err != nil {
		return err
	}
	return m.client.fail(readFloats(rows, "rows.numbers", reply.GetRows().GetNumbers()), "")
}

func (m *remoteMarket) Advance(stretches []cohort.Stretch, paths []cohort.Path) error {
	reply, err := m.client.call(&pb.Request{Id: m.id, Call: &pb.Request_Advance{Advance: m.out.write(stretches)}})
	if err != nil {
		return err
	}
	return m.client.fail(m.in.read(reply.GetPaths(), stretches, paths, m.size), "")
}
