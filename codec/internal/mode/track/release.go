package track

// Release says that a coder will not be used again, so that the next can have its
// memory. It is never required, and may be repeated.
func Release(c Coder) {
	if c, ok := c.(interface{ Release() }); ok {
		c.Release()
	}
}
