//go:build !js

package csvfile

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/htmlindex"
)

func TestTheLabelsAreThoseOfTheStandard(t *testing.T) {
	assert.Len(t, webCharsets(), 228)
	for label, got := range webCharsets() {
		want, err := htmlindex.Get(label)
		require.NoError(t, err, label)
		assert.True(t, want == got, label)
	}
}
