package codec

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/residual"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/packet"
)

// forgettings are the factors that the encoder chooses among: memories of 64 to
// 1,024 samples. Speech changes fast, and music and heartbeats slowly.
var forgettings = [...]float64{1 - 1.0/64, 1 - 1.0/128, 1 - 1.0/256, 1 - 1.0/512, 1 - 1.0/1024}

// sampled is how many tracks stand for a stream.
const sampled = 16

// tune chooses the forgetting factor by coding a sample of a stream's first
// blocks losslessly with each. It walks from the usual one for the sample
// rate for as long as the size falls.
func tune(h *packet.Header, blocks []*packet.Outgoing) {
	tracks := sampleTracks(blocks)
	if len(tracks) == 0 {
		return
	}
	var sizes [len(forgettings)]int // 0 until it is known
	atOnce := min(residual.SizesAtOnce(len(tracks)), len(sizes))
	size := func(choice int) int {
		if from := min(choice, len(sizes)-atOnce); sizes[choice] == 0 {
			residual.Sizes(sizes[from:from+atOnce], tracks, h.Coding.Order, forgettings[from:from+atOnce])
		}
		return sizes[choice]
	}

	best := 0
	for i, f := range forgettings {
		if math.Abs(f-h.Coding.Forgetting) < math.Abs(forgettings[best]-h.Coding.Forgetting) {
			best = i
		}
	}
	usual, least := best, size(best)
	for _, direction := range []int{1, -1} {
		for next := usual + direction; best == next-direction && next >= 0 && next < len(forgettings); next += direction {
			if s := size(next); s < least {
				best, least = next, s
			}
		}
	}
	h.Coding.Forgetting = forgettings[best]
	h.Seal()
}

// sampleTracks returns up to [sampled] tracks, from all over some blocks.
func sampleTracks(blocks []*packet.Outgoing) (tracks []track.Track) {
	if len(blocks) > 1 && blocks[len(blocks)-1].Frames < blocks[0].Frames {
		blocks = blocks[:len(blocks)-1]
	}
	if len(blocks) == 0 {
		return nil
	}
	channels, frames := len(blocks[0].Channels), min(blocks[0].Frames, 8192)
	total := len(blocks) * channels
	for n := range min(total, sampled) {
		at := n * total / min(total, sampled)
		p := blocks[at/channels]
		p.Analyse()
		t := p.Track(at%channels, 0)
		t.Input, t.Output, t.Step, t.Bounded = t.Input[:frames], t.Output[:frames], 1, true
		if t.Missing != nil {
			t.Missing = t.Missing[:frames]
		}
		tracks = append(tracks, t)
	}
	return tracks
}
