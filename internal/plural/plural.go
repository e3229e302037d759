// Package plural counts things in messages. It imports nothing of this module, so every
// layer may use it.
package plural

import "fmt"

// Count puts a number before a noun, which takes an s unless the number is 1.
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
