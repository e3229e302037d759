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
