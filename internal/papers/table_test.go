package papers

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTablePrintsAsTextAndJSON(t *testing.T) {
	table := Table{Title: "Bias", Source: "A paper, Table 1", Columns: []string{"b1", "dB"}, Note: "b1 does not reproduce."}
	table.Add("fast", Beside(0.12345, 0.0006, 3), Ours(math.Inf(1), 1))
	table.Add("slower", Beside(math.NaN(), 2, 3), Ours(7, 1))

	assert.Equal(t, `Bias
A paper, Table 1. Published figures are in brackets.

         b1               dB
fast     0.123 (0.0006)   +Inf
slower   - (2)            7.0

b1 does not reproduce.
`, table.String())

	data, err := json.Marshal(table)
	require.NoError(t, err)
	assert.JSONEq(t, `{"title": "Bias", "source": "A paper, Table 1", "columns": ["b1", "dB"], "rows": [
		{"name": "fast", "cells": [{"ours": 0.12345, "theirs": 0.0006}, {"ours": null, "theirs": null}]},
		{"name": "slower", "cells": [{"ours": null, "theirs": 2}, {"ours": 7, "theirs": null}]}],
		"note": "b1 does not reproduce."}`, string(data))
}

func TestWrapBreaksBetweenWords(t *testing.T) {
	assert.Equal(t, "one λλλ\nthree\nunbreakable", wrap("one  λλλ three unbreakable", 7))
}
