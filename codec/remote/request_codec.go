package remote

import (
	"slices"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A reusedRequest takes one request after another. Each is valid until the next.
type reusedRequest struct {
	nutcv1.TransmitRequest
	wire []byte // which its packets are part of
}

// A requestCodec is gRPC's own, but reads the usual request into a [reusedRequest] with
// no allocation. That saves two fifths of a receiver's garbage.
type requestCodec struct{ encoding.CodecV2 }

func (c requestCodec) Unmarshal(data mem.BufferSlice, message any) error {
	r, reused := message.(*reusedRequest)
	if !reused {
		return c.CodecV2.Unmarshal(data, message)
	}
	if size := data.Len(); size <= 2*maxBatch { // a longer one's memory is not worth keeping
		r.wire = slices.Grow(r.wire[:0], size)[:size]
		if data.CopyTo(r.wire); r.parse() {
			return nil
		}
	}
	return c.CodecV2.Unmarshal(data, &r.TransmitRequest)
}

// parse reports whether the request is a sequence number and packets, and nothing else.
func (r *reusedRequest) parse() bool {
	const sequenceTag, packetTag = 1<<3 | byte(protowire.VarintType), 2<<3 | byte(protowire.BytesType)
	r.Sequence, r.Packets, r.Open, r.End, r.WaitedSeconds = 0, r.Packets[:0], nil, false, nil
	for rest, n := r.wire, 0; len(rest) > 0; rest = rest[1+n:] {
		switch rest[0] {
		case sequenceTag:
			r.Sequence, n = protowire.ConsumeVarint(rest[1:])
		case packetTag:
			var packet []byte
			packet, n = protowire.ConsumeBytes(rest[1:])
			r.Packets = append(r.Packets, packet)
		default:
			return false
		}
		if n < 0 {
			return false
		}
	}
	return true
}
