package lanes

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

func (s shape) searches(tracks, leaders [][]Sample) []Search {
	searches := make([]Search, min(s.lanes, BeamTracks))
	for n, l := range s.lattices()[:len(searches)] {
		searches[n] = Search{Lattice: l, Samples: slices.Clone(tracks[n]), Scales: make([]int32, Span)}
		if leaders != nil {
			searches[n].Leader = leaders[n]
		}
		if n%2 == 1 && s.Order > 1 {
			searches[n].Shaper = &track.Shaper{Taps: [track.ShaperTaps]float32{0.9 - float32(n/2), 0.4, 31: 0.1}}
		}
	}
	return searches
}

// The encoder's choices must not depend on the CPU.
func TestBeamsFollowTheDefinition(t *testing.T) {
	beam := new(Beam)
	eachCase(t, Span, func(name string, s shape, tracks [2][][]Sample) {
		var leaders [][]Sample
		for place := range tracks {
			want, got := s.searches(tracks[place], leaders), s.searches(tracks[place], leaders)
			for range 2 { // the second time from a state that has moved on
				beam.Run(got)
				leaders = nil
				for n := range want {
					want[n].run()
					a, b := want[n], got[n]
					a.Lattice, b.Lattice = new(used(a.Lattice)), new(used(b.Lattice))
					require.Equal(t, a, b, "%s: search %d, place %d", name, n, place)
					leaders = append(leaders, want[n].Samples)
				}
			}
		}
	})
}
