package papers

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestGradientPredictorsMatchTheThesis(t *testing.T) {
	rows := rerun(t, GradientPredictors)
	for _, row := range rows {
		for _, cell := range row.Cells[:4] {
			assert.InDelta(t, cell.Theirs, cell.Ours, 0.015, row.Name)
		}
	}
	assert.IsIncreasing(t, []float64{rows[2].Cells[4].Ours, rows[0].Cells[4].Ours, rows[1].Cells[4].Ours}, "MQRE")
}
