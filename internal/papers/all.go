package papers

// An Experiment gives one or more tables.
type Experiment func() ([]Table, error)

// All lists every experiment. Those on speech use the given recordings, which are
// at 8 kHz in 16-bit counts. The others make their own signals.
func All(speech [][]float64) []Experiment {
	return []Experiment{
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
