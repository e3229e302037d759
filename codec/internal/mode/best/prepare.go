package best

// Most of the work of learning from a sample is in passes over covariance matrices, and
// those need only the sample's inputs, not its index. So they may be done early, between
// a model's expect and its update. The paths that fork from the model then need not each
// do them, and the CPU has something to do while it waits for a chain of divisions.
//
// What has not been done early, update does. No result depends on which.

// prepare does all that it can for a sample that is known.
func (m *model) prepare(g *grid) {
	if m.prepareFits(maxFits); !m.asleep() {
		m.projectKalman(g)
	}
}

// prepareFits is the part of prepare that is for the first n fits. If m shares its
// covariances, no other model may be worked on until the rest is done.
func (m *model) prepareFits(n int) {
	if !m.asleep() && m.zeros+1 < restAfter { // so it is sure to learn
		m.projectFits(n)
	}
}

func (m *model) projectFits(n int) {
	if m.fitsProjected == 0 {
		m.former, m.covariances = m.covariances, m.covariances.writable()
	}
	for ; m.fitsProjected < min(n, len(m.fits)); m.fitsProjected++ {
		k := m.fitsProjected
		m.fits[k].project(m.former.matrices[k], m.covariances.matrices[k])
	}
}

func (m *model) projectKalman(g *grid) {
	if g.step > 1 && !m.kalmanProjected {
		m.kalmanProjected = true
		m.kalman.project(m.panel.filter())
	}
}

// Other work is done late: weights move only as they next predict. A model that has been
// asleep has not predicted, so wake moves them. The predictions stay as they were.
func (m *model) wake(g *grid) {
	m.expectNoise(g)
	m.panel.filter()
	for _, fit := range m.fits {
		fit.Predict()
	}
	for k := range m.profile.cascade {
		m.cascade[k].output()
	}
}
