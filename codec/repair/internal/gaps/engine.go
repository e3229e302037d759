package gaps

// An Engine fills one series, a window at a time. Each window's Keep starts where
// the last one's ended, unless the frames between them had nothing to fill.
type Engine interface {
	// Fill returns, for each of the channels, estimates of the missing samples in
	// w.Keep, in order. It leaves out those of which it can say nothing.
	Fill(w *Window, channels []int) [][]Estimate
}

// A Window is a stretch of one series, with a margin on either side of the part
// to fill, so that the ends of that part do not show.
type Window struct {
	// Columns hold the samples of each channel, and NaN for any that is not
	// usable. An engine does not change them.
	Columns [][]float64
	// Table says that the channels are readings, each in its own unit, and Timed
	// that the first is the time.
	Table, Timed bool
	// First is how many frames of the series came before the window.
	First int64
	Keep  Span
	// Last says that the signal ends with the window.
	Last bool
	// Intervals says that Low and High will be looked at.
	Intervals bool
}

// An Estimate stands in for a missing sample.
type Estimate struct {
	At    int // in the window
	Value float64
	// The lost sample is between Low and High 95 times in 100. They may be NaN.
	Low, High float64
	// Guess says that the gap was too long for its sides to tell much.
	Guess bool
}

// Normal95 is how many standard errors either way make a 95% interval.
const Normal95 = 1.96

// A Pace says how a signal is to be cut into windows. It counts frames.
type Pace struct {
	// Chunk frames are kept from each window, which has Margin more on either side.
	Chunk, Margin int
	// A chunk stops short of a gap that reaches the last Blind frames of the
	// window, so that the next window may see all of it, but is at least Least long.
	Blind, Least int
}
