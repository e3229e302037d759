//go:build !js

package csvfile

import (
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

// webCharset finds a charset by one of its labels in the WHATWG Encoding Standard.
func webCharset(label string) (encoding.Encoding, bool) {
	e, err := htmlindex.Get(label)
	return e, err == nil
}
