package track

// Release says that a coder will not be used again, so that the next can have its
// memory. It is never required, and may be repeated.
func Release(c Coder) {
	if c, ok := c.(interface{ Release() }); ok {
		c.Release()
	}
}

// A Reusable coder can take on another state in the memory that it has, so that a
// live stream allocates nothing as it goes.
type Reusable interface {
	Coder
	// Reset goes back to the state at the start of a block.
	Reset()
	// Assign makes the coder an independent copy of another of the same stream.
	Assign(from Coder)
}
