package codec_test

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// twin makes streams with one and the same header.
var twin = codec.Options{Target: codec.Lossless(), Forgetting: 0.99}

// inShortBlocks encodes a signal in blocks of ten frames.
func inShortBlocks(t *testing.T, x []float64) []byte {
	var out bytes.Buffer
	e, err := codec.NewEncoder(&out, telephone, twin)
	require.NoError(t, err)
	for chunk := range slices.Chunk(x, 10) {
		require.NoError(t, e.Write(chunk))
		require.NoError(t, e.Flush())
	}
	require.NoError(t, e.Close())
	return out.Bytes()
}

func ramp(from, frames int) (x []float64) {
	for i := range frames {
		x = append(x, float64(from+i*i%97))
	}
	return x
}

// decodeFrom returns what a file gives from a frame on.
func decodeFrom(t *testing.T, data []byte, frame int, o codec.DecoderOptions) ([]float64, error) {
	d, err := codec.NewDecoder(bytes.NewReader(data), o)
	require.NoError(t, err)
	require.NoError(t, d.SeekFrame(int64(frame)))
	return readAll(d)
}

func TestJoinedStreamsAreOneSignal(t *testing.T) {
	a, b, c := ramp(0, 9000), ramp(1000, 20_000), ramp(2000, 500)
	data := slices.Concat(
		encode(t, telephone, twin, a), encode(t, telephone, twin, nil), encode(t, telephone, twin, b),
		journal(t, telephone, twin, c), encode(t, telephone, codec.Options{Target: codec.Lossless(), Mode: codec.PCM}, a))
	want := slices.Concat(a, b, c, a)

	got, err := tryDecode(bytes.NewBuffer(data), codec.DecoderOptions{})
	require.NoError(t, err)
	requireSame(t, want, got)
	info, err := codec.Inspect(bytes.NewReader(data))
	require.NoError(t, err)
	assert.EqualValues(t, len(want), info.Frames)

	d, err := codec.NewDecoder(bytes.NewReader(data), codec.DecoderOptions{Threads: 3})
	require.NoError(t, err)
	for _, frame := range []int{8500, 29_200, 9000, 0, 20_000, len(want) - 1} {
		require.NoError(t, d.SeekFrame(int64(frame)))
		assert.EqualValues(t, len(want), d.Frames())
		got, err := readAll(d)
		require.NoError(t, err)
		requireSame(t, want[frame:], got)
	}
}

func TestAJoinedStreamOfAnotherFormatIsNamed(t *testing.T) {
	x := ramp(0, 100)
	first, tagged := encode(t, telephone, twin, x), telephone
	tagged.Metadata = []byte("take 2")
	for _, f := range []codec.Format{pcm(16000, 1, 16), pcm(8000, 2, 16), pcm(8000, 1, 24), tagged} {
		data := slices.Concat(first, encode(t, f, twin, x))
		got, err := decodeFrom(t, data, 50, codec.DecoderOptions{})
		require.ErrorContains(t, err, fmt.Sprintf("another stream starts at byte %d", len(first)))
		requireSame(t, x[50:], got)
		got, losses := salvage(t, data)
		requireSame(t, x, got)
		require.Len(t, losses, 1)
		assert.EqualValues(t, len(first), losses[0].Offset)
	}
	got, err := decodeFrom(t, slices.Concat(first, encode(t, tagged, twin, x)), 0, codec.DecoderOptions{Joins: func(_, _ codec.Format) bool { return true }})
	require.NoError(t, err)
	assert.Len(t, got, 200)
}

// A recorder that was killed and restarted leaves a stream cut off at any byte, and
// then another with the same header.
func TestACutOffStreamIsNeverSplicedWithTheNext(t *testing.T) {
	a, b := ramp(0, 30), append(make([]float64, 20), ramp(1000, 40)...)
	first, second := inShortBlocks(t, a), inShortBlocks(t, b)
	_, _, at := split(t, first)
	for cut := at[0]; cut < len(first); cut++ {
		data := slices.Concat(first[:cut], second)
		intact := 10 * (len(slices.DeleteFunc(slices.Clone(at), func(offset int) bool { return offset > cut })) - 1)
		intact = min(intact, len(a))
		for _, start := range []int{0, 15, 45} {
			got, err := decodeFrom(t, data, start, codec.DecoderOptions{Threads: 1})
			require.ErrorContains(t, err, fmt.Sprintf("another stream starts at byte %d", cut), "from frame %d", start)
			requireSame(t, a[min(start, intact):intact], got)

			var losses [][2]int64
			got, err = decodeFrom(t, data, start, codec.DecoderOptions{Threads: 1, Salvage: func(loss *codec.DamageError) {
				losses = append(losses, [2]int64{loss.Frame, loss.Frames})
			}})
			require.NoError(t, err)
			requireSame(t, slices.Concat(a[:intact], b)[start:], got)
			require.Equal(t, [][2]int64{{int64(intact), -1}}, losses, "cut at %d, from frame %d", cut, start)
		}
	}
}

func TestStreamsAreToldApartWithoutTheSecondHeader(t *testing.T) {
	a, b := append(make([]float64, 20), ramp(0, 10)...), append(make([]float64, 20), ramp(1000, 40)...)
	first, second := inShortBlocks(t, a), inShortBlocks(t, b)
	_, _, at := split(t, first)
	second[8]++
	for cut, intact := range map[int]int{at[2] + 3: 20, at[3]: 30, len(first): 30} {
		got, losses := salvage(t, slices.Concat(first[:cut], second))
		requireSame(t, slices.Concat(a[:intact], b), got)
		require.Len(t, losses, 1)
		assert.ErrorContains(t, losses[0].Err, "another stream's")
	}

	// A record that merely comes late is the stream's own.
	got, _ := salvage(t, slices.Concat(first[:at[1]], first[at[2]:at[3]], first[at[1]:at[2]], first[at[3]:]))
	requireSame(t, slices.Concat(a[:10], slices.Repeat([]float64{math.NaN()}, 10), a[20:]), got)
}

func TestSalvageKeepsWhatPrecedesEndlessFalseLengths(t *testing.T) {
	x := ramp(0, 30)
	data := inShortBlocks(t, x)
	_, _, at := split(t, data)
	got, losses := salvage(t, append(data[:at[2]], bytes.Repeat([]byte("\xA7\x4E\x00\x00\x80\x80\x40NUTC\x01\x80\x80\x40"), 1<<17)...))
	requireSame(t, x[:20], got)
	require.Len(t, losses, 1)
	assert.ErrorContains(t, losses[0].Err, "gave up")
}

type countingReader struct {
	*bytes.Reader
	read int
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.read += n
	return n, err
}

func TestOnlyTheFirstSeekWalksFar(t *testing.T) {
	x := ramp(0, 100)
	in := &countingReader{Reader: bytes.NewReader(bytes.Repeat(encode(t, telephone, twin, x), 20_000))}
	d, err := codec.NewDecoder(in, codec.DecoderOptions{Threads: 1})
	require.NoError(t, err)
	require.EqualValues(t, 2_000_000, d.Frames())
	for _, frame := range []int64{1_900_007, 13, 1_000_050} {
		in.read = 0
		require.NoError(t, d.SeekFrame(frame))
		got := make([]float64, 1)
		_, err := d.Read(got)
		require.NoError(t, err)
		assert.Equal(t, x[frame%100], got[0])
		assert.Less(t, in.read, int(in.Size())/5)
	}
}

func TestAnEmbeddedStreamLeavesWhatFollows(t *testing.T) {
	x := synth.Voice(20_000, 1, 16)
	stream := encode(t, telephone, twin, x)
	data := slices.Concat(stream, stream, []byte("trailer"))
	for _, in := range []io.Reader{bytes.NewBuffer(data), bytes.NewReader(data)} {
		d, err := codec.NewDecoder(in, codec.DecoderOptions{Embedded: true})
		require.NoError(t, err)
		assert.Contains(t, []int64{-1, 20_000}, d.Frames())
		got, err := readAll(d)
		require.NoError(t, err)
		requireSame(t, x, got)

		require.NoError(t, d.Reset(in))
		require.NoError(t, d.SeekFrame(10_000))
		got, err = readAll(d)
		require.NoError(t, err)
		requireSame(t, x[10_000:], got)
		rest, err := io.ReadAll(in)
		require.NoError(t, err)
		assert.Equal(t, "trailer", string(rest))
	}
}

func TestASpareHeaderStandsInForADamagedOne(t *testing.T) {
	tagged := func(tags string) codec.Format {
		f := telephone
		f.Metadata = []byte(tags)
		return f
	}
	o, x := codec.Options{Target: codec.Lossless()}, synth.Hard["noise"](300, 1, 16)
	rescue := func(data, spare []byte) (*codec.Decoder, *[]codec.DamageError, error) {
		losses := new([]codec.DamageError)
		d, err := codec.NewDecoder(bytes.NewBuffer(data), codec.DecoderOptions{
			SpareHeader: spare, Salvage: func(loss *codec.DamageError) { *losses = append(*losses, *loss) },
		})
		return d, losses, err
	}
	for own, others := range map[string]string{"": "", "same": "same", "recorded on Monday": "on Tuesday"} {
		data, spare := encode(t, tagged(own), o, x), encode(t, tagged(others), o, synth.Voice(3000, 1, 16))
		header, _, at := split(t, data)
		spareHeader, _, _ := split(t, spare)
		require.NotEqual(t, header[:len(header)-len(own)], spareHeader[:len(spareHeader)-len(others)], "they are tuned differently")
		for offset := range at[0] {
			damaged := slices.Clone(data)
			damaged[offset] ^= 0x55
			d, losses, err := rescue(damaged, spare)
			require.NoError(t, err, "byte %d of %q", offset, own)
			got, err := readAll(d)
			require.NoError(t, err)
			requireSame(t, x, got)
			require.Len(t, *losses, 1)
			if inTags := offset >= at[0]-4-len(own) && offset < at[0]-4; inTags && own != others {
				assert.Empty(t, d.Format().Metadata)
				assert.ErrorContains(t, (*losses)[0].Err, "tags")
			} else {
				assert.Equal(t, own, string(d.Format().Metadata))
			}
		}
	}

	long := synth.Voice(2*block, 1, 16)
	wiped := encode(t, telephone, o, long)
	clear(wiped[:512])
	d, _, err := rescue(wiped, encode(t, telephone, o, x))
	require.NoError(t, err)
	got, err := readAll(d)
	require.NoError(t, err)
	requireSame(t, long[block:], got[block:])
	_, _, err = rescue(wiped, encode(t, telephone, codec.Options{}, x))
	assert.ErrorContains(t, err, "not made the same way")
}
