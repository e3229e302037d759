package remote

import (
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

func FuzzAReusedRequestIsReadAsProtobufWould(f *testing.F) {
	var seeds [][]byte
	for _, request := range []*nutcv1.TransmitRequest{
		{}, {Open: &nutcv1.Open{Name: "talk"}}, {Sequence: 1 << 40, Packets: [][]byte{{1, 2}, {}, {3}}},
		{Packets: [][]byte{{4}}, End: true, WaitedSeconds: []uint32{7}}, {Packets: [][]byte{make([]byte, 3*maxBatch)}},
	} {
		wire, err := proto.Marshal(request)
		require.NoError(f, err)
		seeds = append(seeds, wire, wire[:len(wire)/2])
	}
	for i, first := range seeds {
		f.Add(first, seeds[4])
		f.Add(first, seeds[(i+2)%len(seeds)])
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		got, codec := new(reusedRequest), requestCodec{encoding.GetCodecV2("proto")}
		for _, wire := range [][]byte{first, second} {
			want := new(nutcv1.TransmitRequest)
			err := codec.Unmarshal(mem.BufferSlice{mem.SliceBuffer(wire[:len(wire)/2]), mem.SliceBuffer(wire[len(wire)/2:])}, got)
			if proto.Unmarshal(wire, want) != nil {
				require.Error(t, err)
				return
			}
			require.NoError(t, err)
			want.ProtoReflect().SetUnknown(got.ProtoReflect().GetUnknown()) // which nothing reads
			require.True(t, proto.Equal(want, &got.TransmitRequest))
		}
	})
}
