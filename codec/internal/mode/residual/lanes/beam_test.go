package lanes

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/dev/synth"
)

// The encoder's choices must not depend on the CPU, so a scalar and a vector beam
// must agree after every row.
func TestBeamTwinsAgree(t *testing.T) {
	const frames = 400
	for name, signal := range synth.Hard {
		for n, shape := range []struct{ order, bits int }{{1, 8}, {12, 16}, {MaxOrder, 32}, {12, 24}} {
			r := rand.New(rand.NewPCG(4, uint64(n)))
			samples, bank := signal(frames, 2*Width, shape.bits), newBank(shape.order, shape.bits, r)
			shapers := []*track.Shaper{nil, {Taps: [track.ShaperTaps]float32{0.9, 0.4, 31: 0.1}}, nil, {Taps: [track.ShaperTaps]float32{-2}}}
			var scalar, vector Beam
			scalar.start(bank, n*BeamTracks, shapers)
			vector.start(bank, n*BeamTracks, shapers)
			for frame := range frames {
				var row, lead Row
				for lane := range Width {
					row.Input[lane] = int32(samples[frame*2*Width+lane/Paths])
					lead.Output[lane], lead.surprise[lane] = int32(samples[frame*2*Width+Width]), float32(frame%7-3)
					if lane/Paths == 1 && frame%5 == 3 {
						row.Absent[lane] = -1
					}
				}
				leader := []*Row{nil, &lead}[n%2]
				scalar.row, vector.row = row, row
				scalar.branchScalar(&scalar.trail[0], leader)
				vector.branchVector(&vector.trail[0], leader)
				scalar.bank.Decode(&scalar.row, leader)
				vector.bank.Decode(&vector.row, leader)
				if scalar.trail[0] != vector.trail[0] || scalar.bank != vector.bank || scalar.cost != vector.cost || scalar.pending != vector.pending {
					require.Failf(t, "twins differ", "%s %v: frame %d", name, shape, frame)
				}
			}
		}
	}
}
