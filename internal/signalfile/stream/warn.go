package stream

import "fmt"

// A Warner is told what a user should know but need not stop for. The nil
// Warner ignores it.
type Warner func(message string)

// Warnf passes on one formatted warning.
func (w Warner) Warnf(format string, args ...any) {
	if w != nil {
		w(fmt.Sprintf(format, args...))
	}
}

// Count puts a number before a noun, which takes an s unless the number is 1.
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
