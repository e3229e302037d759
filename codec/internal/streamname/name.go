// Package streamname says what a live stream may be called, on any transport.
package streamname

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxNameSize = 128

// Check accepts names that make one visible file in the receiver's folder, on
// any system, and that neither a shell nor a terminal takes for anything else.
func Check(name string) error {
	unfit := func(r rune) bool { return !unicode.IsPrint(r) || strings.ContainsRune(`/\:*?"<>|`, r) }
	switch {
	case name == "" || len(name) > maxNameSize:
		return fmt.Errorf("a stream's name takes 1 to %d bytes, not %d", maxNameSize, len(name))
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unfit):
		return fmt.Errorf(`the name %q may hold only printable characters, and none of /\:*?"<>|`, name)
	case strings.Trim(name, ". ") != name || name[0] == '-':
		return fmt.Errorf("the name %q may not start with a dash, nor start or end with a dot or a space", name)
	case !filepath.IsLocal(name):
		return fmt.Errorf("the name %q is reserved on this system", name)
	}
	return nil
}
