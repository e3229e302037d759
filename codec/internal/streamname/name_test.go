package streamname

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNames(t *testing.T) {
	for _, name := range []string{"talk", "Température 3 (été)", "a.b", strings.Repeat("x", 128)} {
		assert.NoError(t, Check(name))
	}
	for _, name := range []string{"", ".", "..", ".nutc", "../x", "a/b", `a\b`, "/x", "c:x", "-f", "x.", " x", "a\nb", "a\x00", "\xFF", strings.Repeat("x", 129)} {
		assert.Error(t, Check(name), "%q", name)
	}
}
