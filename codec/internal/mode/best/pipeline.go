package best

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// Pipeline is for [track.Pipeline].
func (c *coder) Pipeline() { c.pipelined = true }

// A stage is an encoder that has a goroutine. It sends a value for each chunk on both
// symbols and progress, which have room for them all, and closes them at the end.
type stage struct {
	level    levelMove
	symbols  chan *[]symbol
	progress chan struct{}
}

// encodeInPipeline runs the models of two channels at once, the second a little behind
// the first. The caller's goroutine writes what they choose, in the order of the channels.
func (c *coder) encodeInPipeline(tracks []track.Track) {
	next := c.startStage(tracks, 0, nil)
	for n := range tracks {
		present := next
		if n+1 < len(tracks) {
			next = c.startStage(tracks, n+1, present.progress)
		}
		present.level.write(&tracks[n])
		for symbols := range present.symbols {
			c.indexes.write(&tracks[n], *symbols)
			symbolBuffers.Put(symbols)
		}
	}
}

// startStage takes the progress of the channel before, if there is one.
func (c *coder) startStage(tracks []track.Track, n int, before <-chan struct{}) stage {
	e, chunks := new(encoder), len(tracks[n].Output)/chunk+1
	s := stage{e.start(c.channel, tracks, n), make(chan *[]symbol, chunks), make(chan struct{}, chunks)}
	await := func() {
		if before != nil {
			<-before
		}
	}
	go func() {
		defer close(s.progress)
		defer close(s.symbols)
		await() // one more chunk covers both what a tap reads ahead and what is not yet settled
		for !e.finished() {
			await()
			symbols := symbolBuffers.Get().(*[]symbol)
			*symbols = e.advance(slices.Grow((*symbols)[:0], chunk+decisionDelay))
			s.symbols <- symbols
			s.progress <- struct{}{}
		}
	}()
	return s
}
