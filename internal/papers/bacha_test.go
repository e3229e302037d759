package papers

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// measuredColumn returns our figures in one column of a table, by row.
func measuredColumn(table Table, column int) map[string]float64 {
	figures := map[string]float64{}
	for _, row := range table.Rows {
		figures[row.Name] = row.Cells[column].Ours
	}
	return figures
}

func TestMassSpringDamperBearsOutItsNote(t *testing.T) {
	if testing.Short() {
		t.Skip("identifies 64 models")
	}
	table, err := MassSpringDamper()
	require.NoError(t, err)
	t.Log(table)
	for column, lead := range map[int]float64{0: 1, 2: 5} {
		miss := measuredColumn(table, column)
		assert.Less(t, miss["open-loop, exact model"], miss["armax, exact model"])
		assert.Less(t, miss["armax, exact model"], miss["ar, exact model"])
		assert.Less(t, lead*miss["armax, mismatched model"], min(miss["open-loop, mismatched model"], miss["ar, mismatched model"]))
	}
}
