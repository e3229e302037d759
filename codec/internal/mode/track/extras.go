package track

// This file has what a [Coder] may do for the sake of speed. None of it changes a byte.

// Pipeline lets a coder's encoder start goroutines of its own, if it has a use for them.
func Pipeline(c Coder) {
	if c, ok := c.(interface{ Pipeline() }); ok {
		c.Pipeline()
	}
}

// A Drafter is a [Coder] that has a quicker way to try steps than to be cloned.
type Drafter interface {
	// Draft fills the tracks' Output as Encode would, but writes nothing and does not
	// move on. The next call must be Draft or Encode, of tracks that differ from these
	// in Step and Bounded alone. No track has a Shaper.
	Draft(tracks []Track)
}
