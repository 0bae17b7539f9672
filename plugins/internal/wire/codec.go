package wire

import (
	"fmt"
	"sync"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
)

// codec is gRPC's codec for protobuf with another pool of buffers. gRPC's own
// clears a whole megabyte for any message above 32 KiB, which a cohort's is.
type codec struct{}

func (codec) Name() string { return "proto" }

func (codec) Marshal(v any) (mem.BufferSlice, error) {
	message, ok := v.(proto.Message)
	if !ok {
		return nil, fmt.Errorf("%T is not a protobuf message", v)
	}
	buffer := buffers.Get(0)
	var err error
	if *buffer, err = (proto.MarshalOptions{}).MarshalAppend(*buffer, message); err != nil {
		return nil, err
	}
	return mem.BufferSlice{mem.NewBuffer(buffer, buffers)}, nil
}

func (codec) Unmarshal(data mem.BufferSlice, v any) error {
	if in, ok := v.(*Inbox); ok {
		in.data = resize(in.data, data.Len())
		data.CopyTo(in.data)
		return nil
	}
	message, ok := v.(proto.Message)
	if !ok {
		return fmt.Errorf("%T is not a protobuf message", v)
	}
	whole := data.MaterializeToBuffer(buffers)
	defer whole.Free()
	return proto.Unmarshal(whole.ReadOnlyData(), message)
}

// Whole messages and the frames that carry them differ in size, so each have a pool.
var buffers, frames = &pool{}, &pool{}

// pool hands out buffers that may hold old bytes, for the taker to overwrite.
type pool struct{ free sync.Pool }

func (p *pool) Get(length int) *[]byte {
	buffer, ok := p.free.Get().(*[]byte)
	if !ok || cap(*buffer) < length {
		fresh := make([]byte, length, max(length, 1<<14)) // gRPC does not return small ones
		return &fresh
	}
	*buffer = (*buffer)[:length]
	return buffer
}

func (p *pool) Put(buffer *[]byte) { p.free.Put(buffer) }
