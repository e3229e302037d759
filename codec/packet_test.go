package codec_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

func packets(t testing.TB, e *codec.PacketEncoder, x []float64, samples int) (all [][]byte) {
	for chunk := range slices.Chunk(x, samples) {
		packet, err := e.Encode(nil, chunk)
		require.NoError(t, err)
		all = append(all, packet)
	}
	return all
}

// journal returns a container of 20 ms packets, as a receiver stores them.
func journal(t testing.TB, f codec.Format, o codec.Options, x []float64) []byte {
	e, d := packetPair(t, f, o)
	var file bytes.Buffer
	w, err := bitstream.NewWriter(&file, e.Header())
	require.NoError(t, err)
	var position int64
	for _, packet := range packets(t, e, x, 160*f.Channels) {
		info, err := d.Peek(packet)
		require.NoError(t, err)
		record := bitstream.Record{Kind: bitstream.Continuation, Position: position, Payload: packet}
		if position += int64(info.Frames); info.StartsBlock {
			record.Kind = bitstream.Block
		}
		_, err = d.Decode(nil, packet)
		require.NoError(t, err)
		require.NoError(t, w.Write(record))
	}
	require.NoError(t, w.Write(bitstream.Record{Kind: bitstream.End, Position: position}))
	return file.Bytes()
}

func TestPacketLengthDoesNotChangeThePrediction(t *testing.T) {
	x, o := synth.Voice(5000, 1, 16), codec.Options{Target: codec.MaxError(10)}
	var outputs [][]float64
	for _, lengths := range [][]int{{1}, {160}, {3, 1, 700}} {
		e, d := packetPair(t, telephone, o)
		var y []float64
		for i, n := 0, 100; len(y) < len(x); i, n = i+1, lengths[i%len(lengths)] {
			packet, err := e.Encode(nil, x[len(y):min(len(x), len(y)+n)])
			require.NoError(t, err)
			y, err = d.Decode(y, packet)
			require.NoError(t, err)
		}
		outputs = append(outputs, y)
		requireSame(t, outputs[0], y)
	}
}

func TestWrongPacketsAreNeverDelivered(t *testing.T) {
	x := synth.Voice(40_000, 1, 16)
	e, _ := packetPair(t, telephone, codec.Options{Target: codec.MaxError(100)})
	all := packets(t, e, x, 160)
	after := func(good int) *codec.PacketDecoder {
		d, err := codec.NewPacketDecoder(e.Header())
		require.NoError(t, err)
		for _, packet := range all[:good] {
			_, err := d.Decode(nil, packet)
			require.NoError(t, err)
		}
		return d
	}
	for bit := range 8 * len(all[1]) {
		changed := slices.Clone(all[1])
		changed[bit/8] ^= 1 << (bit % 8)
		samples, err := after(1).Decode(nil, changed)
		require.Error(t, err, "bit %d", bit)
		require.Empty(t, samples)
	}

	d := after(3)
	_, err := d.Decode(nil, all[4])
	assert.ErrorIs(t, err, codec.ErrMismatch, "skipped")
	resumes := slices.IndexFunc(all[3:], func(packet []byte) bool {
		_, err := d.Decode(nil, packet)
		return err == nil
	})
	assert.Equal(t, 204, 3+resumes, "the next block starts after about four seconds")
}

func TestLiveBitrateHoldsOverEveryWindow(t *testing.T) {
	f := pcm(8000, 1, 20)
	x := append(append(make([]float64, 16_000), synth.Hard["noise"](16_000, 1, 20)...), synth.Voice(64_000, 1, 20)...)
	for _, c := range []struct {
		kbps   float64
		frames int
	}{{24, 160}, {4, 160}, {40, 20}, {8, 4000}} {
		e, _ := packetPair(t, f, codec.Options{Target: codec.Bitrate(c.kbps)})
		sums := []int{0}
		for _, packet := range packets(t, e, x, c.frames) {
			sums = append(sums, sums[len(sums)-1]+len(packet))
		}
		for _, seconds := range []int{4, 5, 9} {
			for span, from := seconds*8000/c.frames, 0; from+span < len(sums); from++ {
				require.LessOrEqual(t, float64(sums[from+span]-sums[from])*8/1000/float64(seconds), c.kbps)
			}
		}
		voice := sums[len(sums)-1] - sums[32_000/c.frames]
		assert.Greater(t, float64(voice)*8/1000/8, 0.75*c.kbps, "the eight seconds of voice use the rate")
	}

	e, _ := packetPair(t, f, codec.Options{Target: codec.Bitrate(24)})
	var err error
	for i := 0; i < len(x) && err == nil; i++ {
		_, err = e.Encode(nil, x[i:i+1])
	}
	var tooLow *codec.BitrateError
	require.ErrorAs(t, err, &tooLow)
	viaPackets(1)(t, f, codec.Options{Target: codec.Bitrate(tooLow.Lowest)}, x[30_000:40_000])
}

func TestLiveBitrateBeatsG726(t *testing.T) {
	x := synth.Voice(40_000, 1, 16)
	for bits, target := range map[int]float64{2: 16, 4: 32} {
		ours, _ := viaPackets(160)(t, telephone, codec.Options{Target: codec.Bitrate(target)}, x)
		theirs, _ := viaFile(t, telephone, codec.Options{Mode: codec.G726, Bits: bits}, x)
		assert.Greater(t, snr(x, ours), snr(x, theirs)+2, "at %g kbit/s", target)
	}
}

func TestSteadyPacketsAllocateNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector allocates")
	}
	x := synth.Voice(1000, 1, 16)
	e, d := packetPair(t, telephone, codec.Options{Target: codec.MaxError(10)})
	var packet []byte
	var y []float64
	var err error
	assert.Zero(t, testing.AllocsPerRun(len(x)-1, func() {
		if packet, err = e.Encode(packet[:0], x[:1]); err == nil {
			y, err = d.Decode(y[:0], packet)
		}
		x = x[1:]
	}))
	require.NoError(t, err)
}
