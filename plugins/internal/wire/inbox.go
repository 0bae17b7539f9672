package wire

import (
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Inbox receives a stream's messages into one buffer, which their bytes fields
// then share. Copying those out would have the collector run every few calls.
type Inbox struct{ data []byte }

// Receive reads the next message, which holds until the next call.
func (in *Inbox) Receive(stream interface{ RecvMsg(any) error }, message proto.Message) error {
	if err := stream.RecvMsg(in); err != nil {
		return err
	}
	if err := unmarshalShared(in.data, message.ProtoReflect()); err != nil {
		return malformed("it is not protobuf of the right type")
	}
	return nil
}

// unmarshalShared is proto.Unmarshal, but for not copying bytes fields.
func unmarshalShared(data []byte, message protoreflect.Message) error {
	for len(data) > 0 {
		number, kind, size := protowire.ConsumeField(data)
		if size < 0 {
			return protowire.ParseError(size)
		}
		_, _, tag := protowire.ConsumeTag(data)
		value, length := protowire.ConsumeBytes(data[tag:size])
		field := message.Descriptor().Fields().ByNumber(number)
		single := field != nil && kind == protowire.BytesType && length >= 0 && !field.IsList()
		var err error
		switch {
		case single && field.Kind() == protoreflect.BytesKind:
			message.Set(field, protoreflect.ValueOfBytes(value))
		case single && field.Kind() == protoreflect.MessageKind:
			err = unmarshalShared(value, message.Mutable(field).Message())
		default:
			err = proto.UnmarshalOptions{Merge: true}.Unmarshal(data[:size], message.Interface())
		}
		if err != nil {
			return err
		}
		data = data[size:]
	}
	return nil
}
