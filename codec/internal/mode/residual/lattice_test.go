package residual

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/dev/synth"
)

// voices returns tracks that are ready to encode.
func voices(count, length int, step float64) []track.Track {
	signal, tracks := synth.Voice(count*length, 1, 16), make([]track.Track, count)
	for n := range tracks {
		t := track.Track{Input: make([]int32, length), Output: make([]int32, length), Bits: 16, Step: step, Bounded: int(step)%2 == 1, Stream: new(track.Stream)}
		for i := range t.Input {
			t.Input[i] = int32(signal[n*length+i])
		}
		t.Encoder.Reset()
		tracks[n] = t
	}
	return tracks
}

// Which tracks share a bank depends on the threads and the CPU, so it must change nothing.
func TestBlocksAreCodedAlikeAloneAndTogether(t *testing.T) {
	for _, newCoder := range []func(int, int, float32) track.Coder{NewLattice, NewSearch} {
		for _, channels := range []int{1, 2, 3} {
			together, alone := voices(35*channels, 333, 20), voices(35*channels, 333, 20)
			gaps := slices.Repeat([]bool{false, false, true}, 111)
			together[4].Missing, alone[4].Missing = gaps, gaps
			require.NoError(t, newCoder(channels, 10, 0.99).Encode(together))
			for block := range slices.Chunk(alone, channels) {
				require.NoError(t, newCoder(channels, 10, 0.99).Encode(block))
			}
			decoded := voices(35*channels, 333, 20)
			for n := range together {
				message := together[n].Encoder.Finish()
				require.Equal(t, alone[n].Encoder.Finish(), message)
				require.Equal(t, alone[n].Sent, together[n].Sent)
				decoded[n].Input, decoded[n].Missing = nil, together[n].Missing
				decoded[n].Decoder.Reset(message)
			}
			newCoder(channels, 10, 0.99).Decode(decoded)
			for n := range decoded {
				require.Equal(t, alone[n].Output, decoded[n].Output)
			}
		}
	}
}

func BenchmarkLattice(b *testing.B) {
	for _, count := range []int{1, 32} {
		for _, step := range []float64{61, 1} {
			tracks, messages := voices(count, 8192, step), make([][]byte, count)
			encode := func(c track.Coder) {
				for n := range tracks {
					tracks[n].Encoder.Reset()
				}
				require.NoError(b, c.Encode(tracks))
				for n := range tracks {
					messages[n] = tracks[n].Encoder.Finish()
				}
			}
			decode := func(c track.Coder) {
				for n := range tracks {
					tracks[n].Decoder.Reset(messages[n])
				}
				c.Decode(tracks)
			}
			for i, code := range []func(track.Coder){encode, decode} {
				b.Run(fmt.Sprintf("tracks=%d/step=%g/%s", count, step, []string{"encode", "decode"}[i]), func(b *testing.B) {
					encode(NewLattice(1, 12, 0.985))
					for b.Loop() {
						c := NewLattice(1, 12, 0.985)
						code(c)
						track.Release(c)
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N*count*8192), "ns/sample")
				})
			}
		}
	}
}
