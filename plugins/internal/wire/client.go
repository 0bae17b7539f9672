package wire

import (
	"errors"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// Transport reaches a plugin.
type Transport interface {
	// Send asks for several calls in order. The requests must stay as they are
	// until the last reply has been received.
	Send(requests []*pb.Request) error
	// Receive waits for the next reply, which holds until the next call.
	Receive() (*pb.Reply, error)
	// Described is told what the plugin said of itself, before any further call.
	Described(*pb.Description) error
	// Failed is told of the session's first failure, with the plugin's stack if
	// there is one. No call follows but Close.
	Failed(cause error, stack string)
	Close() error
}

// Client is a cohort.Plugin at the far end of a transport. It trusts no reply.
type Client struct {
	transport   Transport
	description game.Description
	requests    []*pb.Request // those last sent
	lastID      uint32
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
		return nil, c.fail(err)
	}
	if err := transport.Described(reply.GetDescription()); err != nil {
		return nil, c.fail(err)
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
	c.requests = append(c.requests[:0], request)
	if err := c.send(); err != nil {
		return nil, err
	}
	return c.receive(request)
}

func (c *Client) callForDone(request *pb.Request) (*pb.Reply, error) {
	reply, err := c.call(request)
	if err == nil && reply.GetDone() == nil {
		return nil, c.fail(malformed("the reply is not done"))
	}
	return reply, err
}

func (c *Client) send() error {
	if c.broken != nil {
		return c.broken
	}
	return c.fail(c.transport.Send(c.requests))
}

// receive takes the reply to a request, and turns a failure or a refusal into an error.
func (c *Client) receive(request *pb.Request) (*pb.Reply, error) {
	reply, err := c.transport.Receive()
	if err != nil {
		return nil, c.fail(err)
	}
	if f := reply.GetFailure(); f != nil {
		c.broken = errors.New(OneLine(f.Cause))
		c.transport.Failed(c.broken, Printable(f.Stack))
		return nil, c.broken
	}
	if r := reply.GetRefusal(); r != nil {
		refusal := &game.Refusal{Key: Printable(r.Key), Reason: Printable(r.Reason)}
		if request.GetOpenAgents() == nil && request.GetOpenMarket() == nil { // too late to be bad input
			return nil, c.fail(errors.New(OneLine(refusal.Error())))
		}
		return nil, refusal
	}
	return reply, nil
}

// fail ends the session if err is not nil, and returns it.
func (c *Client) fail(err error) error {
	if err != nil {
		c.broken = err
		c.transport.Failed(err, "")
	}
	return err
}

// remote is something open in the plugin.
type remote struct {
	client *Client
	id     uint32
}

func (c *Client) newRemote() remote {
	c.lastID++
	return remote{c, c.lastID}
}

func (r remote) Close() error {
	if r.client.broken != nil { // it went with the process
		return nil
	}
	_, err := r.client.callForDone(&pb.Request{Id: r.id, Call: &pb.Request_Close{Close: &pb.Empty{}}})
	return err
}
