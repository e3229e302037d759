package papers

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSmootherAndFilterMatchTheory(t *testing.T) {
	table, err := SmootherAgainstFilter()
	require.NoError(t, err)
	miss := measuredColumn(table, 0)
	assert.InDelta(t, 0.60, miss["Kalman filter"], 0.02)
	assert.InDelta(t, 0.46, miss["modified Kalman smoother"], 0.02)
}

func TestSmootherBeatsSplineOnEverySignal(t *testing.T) {
	if testing.Short() {
		t.Skip("smooths 4,800 records")
	}
	table, err := SmootherAgainstSpline()
	require.NoError(t, err)
	t.Log(table)
	require.Len(t, table.Rows, 12)
	for _, row := range table.Rows {
		for spline := 0; spline < len(row.Cells); spline += 2 {
			assert.Less(t, row.Cells[spline+1].Ours, row.Cells[spline].Ours, row.Name)
		}
	}
}

func TestLocalSplineBeatsGlobalOnTheLongRecord(t *testing.T) {
	table, err := LocalAgainstGlobalSpline()
	require.NoError(t, err)
	global := table.Rows[0].Cells[1]
	assert.InEpsilon(t, global.Theirs, global.Ours, 0.1)
	for _, row := range table.Rows[1:] {
		assert.Less(t, row.Cells[1].Ours, 0.7*global.Ours, row.Name)
	}
}
