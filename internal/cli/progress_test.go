package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheBarFitsItsTerminal(t *testing.T) {
	p := &Progress{label: "encoding", done: 1, total: 4}
	assert.Equal(t, "encoding  25% [==      ]", p.line(24))
	assert.Equal(t, "encoding  25%", p.line(15))
	assert.Equal(t, "enco", p.line(4))
	p.done = 9
	assert.Equal(t, "encoding 100% [========]", p.line(24))
}
