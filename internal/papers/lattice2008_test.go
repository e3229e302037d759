package papers

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/demo"
)

func TestNeitherRivalDivergesOnJumps(t *testing.T) {
	for _, row := range rerun(t, LatticeOnJumps) {
		assert.Greater(t, row.Cells[0].Ours, 10.0, row.Name)
		assert.Zero(t, row.Cells[3].Ours, row.Name)
	}
}

func TestTheLatticeLeadsLittleOnSpeech(t *testing.T) {
	_, speech, err := demo.Sample()
	require.NoError(t, err)
	for _, row := range rerun(t, func() (Table, error) { return LatticeOnSpeech([][]float64{speech}) }) {
		assert.Positive(t, row.Cells[2].Ours, row.Name)
		assert.InDelta(t, 0, row.Cells[4].Ours, 1.5, row.Name)
	}
	_, err = LatticeOnSpeech(nil)
	assert.ErrorContains(t, err, "needs a recording")
}

func TestTheLatticeLeadsOnMusic(t *testing.T) {
	for _, row := range rerun(t, func() (Table, error) { return LatticeOnMusic(nil) }) {
		assert.Positive(t, row.Cells[2].Ours, row.Name)
		assert.Positive(t, row.Cells[4].Ours, row.Name)
	}
}
