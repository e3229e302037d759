package best

// A profile sizes the model for one kind of signal. It is part of the format,
// except for paths and margin. Every length of a vector is a multiple of vector.Quad.
type profile struct {
	experts  []expertShape // the first has the most inputs of both kinds
	cascade  []lmsShape
	longTerm longTermShape

	refinerMemory float64    // in samples, as every memory here
	mixMemory     float64    // of each expert's error
	spreadMemory  [3]float64 // of the short, medium and long mean squared error
	// evenness tilts the weight that a sample has in least squares. At 0 it is
	// the inverse of the sample's own expected squared error, at 1 that of the
	// long mean.
	evenness float64

	paths  int     // how many sequences of indexes the encoder keeps in play
	margin float64 // and how many bits behind the best they may fall
}

type expertShape struct {
	own    int // past samples of the channel itself
	side   int // samples of earlier channels
	memory float64
}

type lmsShape struct {
	taps int
	rate float64
}

type longTermShape struct {
	shortest, lags int
	memory         float64
	emphasis       float64 // matching is done on x[t] − emphasis·x[t−1]
}

const (
	maxExperts = 3
	maxFits    = maxExperts + 1 // with the refiner
	maxCascade = 2
	maxPaths   = 4
	maxTaps    = 24
)

// profileFor tells the kinds of signal apart by their rate.
func profileFor(c Config) *profile {
	switch {
	case c.Channels > 32:
		return &arrayProfile
	case c.Rate > 24000:
		return &musicProfile
	case c.Rate > 12000:
		return &widebandProfile
	case c.Rate > 4000:
		return &speechProfile
	default:
		return &sensorProfile
	}
}

// Speech changes within milliseconds, and its pitch lies between 50 and 500 Hz.
var speechProfile = profile{
	experts:       []expertShape{{40, 12, 150}, {20, 8, 40}, {8, 4, 25}},
	cascade:       []lmsShape{{128, 0.04}, {16, 0.01}},
	longTerm:      longTermShape{shortest: 16, lags: 144, memory: 20, emphasis: 0.1},
	refinerMemory: 250, mixMemory: 40, spreadMemory: [3]float64{3, 20, 100}, evenness: 0.33,
	paths: 4, margin: 4,
}

var widebandProfile = profile{
	experts:       []expertShape{{40, 12, 400}, {20, 8, 100}, {8, 4, 40}},
	cascade:       []lmsShape{{256, 0.04}, {16, 0.01}},
	longTerm:      longTermShape{shortest: 32, lags: 288, memory: 40, emphasis: 0.5},
	refinerMemory: 500, mixMemory: 40, spreadMemory: [3]float64{5, 30, 200}, evenness: 0.33,
	paths: 4, margin: 4,
}

// Music has the most samples a second, and so the least time for each.
var musicProfile = profile{
	experts:       []expertShape{{16, 16, 1000}, {8, 8, 100}},
	cascade:       []lmsShape{{512, 0.1}, {16, 0.03}},
	refinerMemory: 1000, mixMemory: 40, spreadMemory: [3]float64{8, 40, 300},
	paths: 2, margin: 0.25,
}

// A sensor's noise is steady between its bursts, and a heart beats about once a
// second.
var sensorProfile = profile{
	experts:       []expertShape{{32, 24, 2000}, {16, 12, 200}, {8, 4, 50}},
	cascade:       []lmsShape{{128, 0.04}, {16, 0.01}},
	longTerm:      longTermShape{shortest: 20, lags: 512, memory: 40, emphasis: 0.7},
	refinerMemory: 1500, mixMemory: 12, spreadMemory: [3]float64{6, 25, 130}, evenness: -0.3,
	paths: 4, margin: 4,
}

// With many channels a block is too short to train a large model, and one model
// for each channel has to fit in memory.
var arrayProfile = profile{
	experts:       []expertShape{{16, 12, 1000}, {4, 4, 100}},
	refinerMemory: 1000, mixMemory: 20, spreadMemory: [3]float64{6, 25, 130},
	paths: 2, margin: 1,
}
