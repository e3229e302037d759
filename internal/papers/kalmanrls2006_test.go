package papers

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/predictor"
)

// rerun runs an experiment that is too long for -short.
func rerun(t *testing.T, experiment func() (Table, error)) []Row {
	t.Helper()
	if testing.Short() {
		t.Skip("it takes a second")
	}
	table, err := experiment()
	require.NoError(t, err)
	return table.Rows
}

func TestKalmanRLSIsUnbiasedAndNeverDiverges(t *testing.T) {
	rows := rerun(t, KalmanRLSBias)
	kalman, plain := rows[0].Cells, rows[1].Cells
	assert.Less(t, max(kalman[0].Ours, kalman[1].Ours), 0.01)
	assert.InDelta(t, 0.18, plain[0].Ours, 0.015)
	assert.Less(t, kalman[6].Ours, 0.11, "the worst run")
	assert.Equal(t, 200.0, kalman[7].Ours)
}

func TestTheResonantProcessAloneGivesTheMQREOfTheNotes(t *testing.T) {
	p, err := predictor.NewKalmanRLS(2, 0.999)
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(1, 1))
	assert.InDelta(t, 0.07, reconstruct(p, autoregression(random, [][2]float64{resonant}, 200_000), 0.3, random, nil), 0.004)
}
