package codec_test

import (
	"bytes"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// split returns a container's header, its records, and the offset of each.
func split(t testing.TB, data []byte) (header []byte, records []bitstream.Record, offsets []int) {
	r, err := bitstream.NewReader(bytes.NewReader(data))
	require.NoError(t, err)
	for len(records) == 0 || records[len(records)-1].Kind != bitstream.End {
		offsets = append(offsets, int(r.Offset()))
		record, err := r.Next()
		require.NoError(t, err)
		record.Payload = slices.Clone(record.Payload)
		records = append(records, record)
	}
	return r.Header(), records, offsets
}

// join makes a container with good checksums out of anything.
func join(t testing.TB, header []byte, records ...bitstream.Record) []byte {
	var file bytes.Buffer
	w, err := bitstream.NewWriter(&file, header)
	require.NoError(t, err)
	for _, record := range records {
		require.NoError(t, w.Write(record))
	}
	return file.Bytes()
}

func salvage(t *testing.T, data []byte) (samples []float64, losses []codec.DamageError) {
	samples, err := tryDecode(bytes.NewBuffer(data), codec.DecoderOptions{Salvage: func(loss *codec.DamageError) { losses = append(losses, *loss) }})
	require.NoError(t, err)
	return samples, losses
}

const block = 8160 // frames, at 8 kHz

func TestDamageIsLocatedAndConfined(t *testing.T) {
	x := synth.Voice(4*block+100, 1, 16)
	data := encode(t, telephone, codec.Options{Target: codec.Lossless()}, x)
	header, records, at := split(t, data)
	flipped := func(offset int) []byte {
		damaged := slices.Clone(data)
		damaged[offset] ^= 0x10
		return damaged
	}
	forged := slices.Clone(records)
	forged[2].Payload = slices.Clone(forged[2].Payload)
	forged[2].Payload[500]++

	for name, c := range map[string]struct {
		data         []byte
		record, lost int // the first that is damaged, and frames
		cause        error
		length       int
	}{
		"payload":      {flipped(at[1] + 100), 1, block, bitstream.ErrDamaged, len(x)},
		"sync":         {flipped(at[0]), 0, block, bitstream.ErrDamaged, len(x)},
		"last block":   {flipped(at[4] + 20), 4, 100, bitstream.ErrDamaged, len(x)},
		"end":          {flipped(len(data) - 1), 5, -1, bitstream.ErrDamaged, len(x)},
		"cut in block": {data[:at[3]+50], 3, -1, bitstream.ErrTruncated, 3 * block},
		"cut between":  {data[:at[3]], 3, -1, bitstream.ErrTruncated, 3 * block},
		"cut out":      {slices.Concat(data[:at[1]], data[at[3]:]), 1, 2 * block, bitstream.ErrDamaged, len(x)},
		"repeated":     {slices.Concat(data[:at[2]], data[at[1]:]), 2, 0, bitstream.ErrDamaged, len(x)},
		"inserted":     {slices.Concat(data[:at[2]], []byte("noise"), data[at[2]:]), 2, 0, bitstream.ErrDamaged, len(x)},
		"mirror fault": {join(t, header, forged...), 2, block, codec.ErrMismatch, len(x)},
	} {
		t.Run(name, func(t *testing.T) {
			frame := records[c.record].Position
			got, err := tryDecode(bytes.NewReader(c.data), codec.DecoderOptions{})
			var damage *codec.DamageError
			require.ErrorAs(t, err, &damage)
			require.ErrorIs(t, err, c.cause)
			assert.Equal(t, codec.DamageError{Offset: int64(at[c.record]), Frame: frame, Seconds: float64(frame) / 8000, Frames: damage.Frames, Err: damage.Err}, *damage)
			requireSame(t, x[:frame], got)

			got, losses := salvage(t, c.data)
			want := slices.Clone(x[:c.length])
			for i := range c.lost {
				want[int(frame)+i] = math.NaN()
			}
			requireSame(t, want, got)
			require.Len(t, losses, 1)
			assert.Equal(t, [2]int64{frame, int64(c.lost)}, [2]int64{losses[0].Frame, losses[0].Frames})
		})
	}

	_, err := tryDecode(bytes.NewReader(append(slices.Clone(data), "junk"...)), codec.DecoderOptions{})
	assert.ErrorContains(t, err, "follow the end")
	_, err = codec.Inspect(bytes.NewReader(flipped(at[2] + 9)))
	assert.ErrorContains(t, err, "(time 2.040 s)")

	d, err := codec.NewDecoder(bytes.NewReader(flipped(at[1]+100)), codec.DecoderOptions{})
	require.NoError(t, err)
	require.NoError(t, d.SeekFrame(2*block))
	got, err := readAll(d)
	require.NoError(t, err, "damage before the start does not matter")
	requireSame(t, x[2*block:], got)
}

func TestEveryFlippedBitIsAnError(t *testing.T) {
	data := encode(t, telephone, codec.Options{}, synth.Voice(100, 1, 16))
	for bit := range 8 * len(data) {
		damaged := slices.Clone(data)
		damaged[bit/8] ^= 1 << (bit % 8)
		_, err := tryDecode(bytes.NewReader(damaged), codec.DecoderOptions{})
		require.ErrorContains(t, err, "byte", "bit %d", bit)
		_, err = tryDecode(bytes.NewReader(data[:bit/8]), codec.DecoderOptions{})
		require.Error(t, err, "cut at %d", bit/8)
	}
}

func TestSalvageOfALiveStreamResumesAtTheNextBlock(t *testing.T) {
	x := synth.Voice(40_000, 1, 16)
	data := journal(t, telephone, codec.Options{Target: codec.Lossless()}, x)
	_, _, at := split(t, data)
	data[at[10]+20]++
	got, losses := salvage(t, data)
	require.Len(t, losses, 1)
	for i := 1600; i < 4*block; i++ {
		x[i] = math.NaN()
	}
	requireSame(t, x, got)
}

func TestFalsePositionDoesNotMakeEndlessSilence(t *testing.T) {
	header, records, _ := split(t, encode(t, telephone, codec.Options{}, synth.Voice(10, 1, 16)))
	got, losses := salvage(t, join(t, header, records[0], bitstream.Record{Kind: bitstream.End, Position: 1 << 50}))
	assert.Len(t, got, 10)
	assert.Len(t, losses, 1)

	// Nor does junk buy much, and what is intact beyond a forged gap is kept.
	far := records[0]
	far.Position = 1 << 25
	whole := join(t, header, records[0], far, bitstream.Record{Kind: bitstream.End, Position: far.Position + 10})
	at := len(join(t, header, records[0]))
	got, losses = salvage(t, slices.Concat(whole[:at], make([]byte, 1<<20), whole[at:]))
	assert.Len(t, got, 20)
	require.Len(t, losses, 1)
	assert.ErrorContains(t, losses[0].Err, "too long to believe")
}

// seedStreams returns a short stream of each kind.
func seedStreams(t testing.TB) [][]byte {
	voice := synth.Voice(200, 1, 16)
	table, rows := logger(40)
	streams := [][]byte{
		encode(t, table, codec.Options{Target: codec.Lossless()}, rows),
		encode(t, pcm(8000, 2, 16), codec.Options{Target: codec.SegmentalSNR(20)}, voice),
		journal(t, telephone, codec.Options{Target: codec.Bitrate(30)}, voice),
		journal(t, table, codec.Options{}, rows),
		journal(t, telephone, tuned(30), voice),
	}
	for _, o := range append([]codec.Options{{Mode: codec.ADPCM}, {Mode: codec.G726}}, codings...) {
		streams = append(streams, encode(t, telephone, o, voice))
	}
	return streams
}

// The fuzzer changes what lies under the container's checksums, since it could
// never get past them.
func FuzzDecoder(f *testing.F) {
	for _, stream := range seedStreams(f) {
		header, records, _ := split(f, stream)
		f.Add(header, records[0].Payload, records[1].Payload, uint16(records[1].Position))
	}
	f.Fuzz(func(t *testing.T, header, first, second []byte, position uint16) {
		p, err := codec.NewPacketDecoder(header)
		if err != nil {
			return
		}
		// The longest blocks of the slow coders take seconds, which a fuzzer calls a hang.
		for _, packet := range [][]byte{first, second} {
			if info, _ := p.Peek(packet); info.Frames*p.Format().Channels > 1<<17 {
				return
			}
		}

		data := join(t, header,
			bitstream.Record{Kind: bitstream.Block, Payload: first},
			bitstream.Record{Kind: bitstream.Continuation, Position: int64(position), Payload: second})
		losses := 0
		d, err := codec.NewDecoder(bytes.NewReader(data), codec.DecoderOptions{Threads: 1, Salvage: func(*codec.DamageError) { losses++ }})
		require.NoError(t, err)
		for buffer := make([]float64, 1<<14); err == nil; {
			_, err = d.Read(buffer)
		}
		require.Equal(t, io.EOF, err)
		require.Positive(t, losses, "the stream has no end")

		// A packet decoder meets the second packet even if the position is wrong.
		for _, packet := range [][]byte{first, second} {
			info, _ := p.Peek(packet)
			if samples, err := p.Decode(nil, packet); err == nil {
				require.Len(t, samples, info.Frames*p.Format().Channels)
			}
		}
	})
}
