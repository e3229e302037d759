package papers

// An Experiment gives one or more tables.
type Experiment func() ([]Table, error)

// All lists every experiment. speech is recordings at 8 kHz, and music is one or
// nil, all in 16-bit counts. The experiments that use neither make their own signals.
func All(speech [][]float64, music []float64) []Experiment {
	return []Experiment{
		oneTable(KalmanRLSBias),
		oneTable(LatticeOnJumps),
		oneTable(func() (Table, error) { return LatticeOnSpeech(speech) }),
		oneTable(func() (Table, error) { return LatticeOnMusic(music) }),
		oneTable(GradientPredictors),
		func() ([]Table, error) { return NonUniformTransmission(speech) },
		oneTable(MassSpringDamper),
		oneTable(SmootherAgainstFilter),
		oneTable(SmootherAgainstSpline),
		oneTable(LocalAgainstGlobalSpline),
	}
}

func oneTable(experiment func() (Table, error)) Experiment {
	return func() ([]Table, error) {
		table, err := experiment()
		return []Table{table}, err
	}
}
