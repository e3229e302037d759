package papers

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nutc/nutc/predictor"
)

const latticePaper = "Zgheib, Fleury and Lahalle 2008, "

// rivals are the two algorithms of the 2008 paper.
var rivals = [2]struct {
	name  string
	start func(order int, forgetting float64) (predictor.Predictor, error)
}{{"lattice", predictor.NewLattice}, {"Kalman-RLS", predictor.NewKalmanRLS}}

// LatticeOnJumps reruns experiment 1 of the 2008 paper.
func LatticeOnJumps() (Table, error) {
	table := Table{
		Title:   "Three undamped AR(2) processes in a row with 70% of samples lost, in 100 loss patterns",
		Source:  latticePaper + "experiment 1",
		Columns: []string{"median SNR dB", "worst SNR dB", "runs under 10 dB", "runs that diverge"},
		Note: "The lattice's robustness reproduces. Kalman-RLS's failures do not, because ours has guards against divergence that " +
			"the paper's lacks. The outcome depends on the realisation, so the patterns are spread over ten. A run under 0 dB " +
			"counts as diverged.",
	}
	for i, published := range [][2]float64{{1, 0}, {36, 3}} {
		var all []float64
		for signal := range uint64(10) {
			x := autoregression(rand.New(rand.NewPCG(2008, signal)), [][2]float64{{1.5, -1}, {-0.5, -1}, {0.5, -1}}, 5000)
			snrs, err := afterLosses(i, 2, x, 0.7, 10, signal)
			if err != nil {
				return table, err
			}
			all = append(all, snrs...)
		}
		slices.Sort(all)
		under := func(dB float64) float64 {
			return float64(floats.Count(func(snr float64) bool { return snr < dB }, all))
		}
		table.Add(rivals[i].name, Ours(all[len(all)/2], 1), Ours(all[0], 1), Beside(under(10), published[0], 0), Beside(under(0), published[1], 0))
	}
	return table, nil
}

// LatticeOnSpeech reruns experiment 2 of the 2008 paper, on recordings at 8 kHz.
func LatticeOnSpeech(speech [][]float64) (Table, error) {
	none := math.NaN()
	unpublished := [5]float64{none, none, none, none, none}
	return onRecordings(Table{
		Title:  "Speech after losing samples at random, order 12, λ 0.99",
		Source: latticePaper + "experiment 2",
		Note: "The paper plots its results on one sentence, and states only the lattice's lead. That does not reproduce, because " +
			"our Kalman-RLS has guards against divergence that the paper's lacks.",
	}, speech, []lossRow{{0.3, unpublished}, {0.6, [5]float64{none, none, none, none, 3}}, {0.85, [5]float64{none, none, none, none, 9}}})
}

// LatticeOnMusic reruns experiment 3 of the 2008 paper, on one channel of a
// recording at 44.1 kHz. Without one it takes synthetic piano notes.
func LatticeOnMusic(music []float64) (Table, error) {
	title := "Music"
	if music == nil {
		title, music = "Synthetic piano notes", pianoNotes()
	}
	return onRecordings(Table{
		Title:  title + " after losing samples at random, order 12, λ 0.99",
		Source: latticePaper + "experiment 3, Table I",
		Note: "The paper's piano recording is not ours, so only the trends compare. Kalman-RLS's collapse at high loss does not " +
			"reproduce, because ours has guards against divergence that the paper's lacks.",
	}, [][]float64{music}, []lossRow{
		{0.6, [5]float64{20, 0.16, 16, 0.41, 4}}, {0.7, [5]float64{15, 0.14, 11, 2.46, 4}},
		{0.8, [5]float64{10.27, 0.11, -0.18, 12.36, 10.45}}, {0.9, [5]float64{5.4, 0.35, -38, 31.8, 43.4}},
	})
}

type lossRow struct {
	loss      float64
	published [5]float64 // in the order of the columns
}

// onRecordings gives the mean and the standard deviation of the SNR over loss
// patterns, each averaged over the recordings.
func onRecordings(table Table, recordings [][]float64, rows []lossRow) (Table, error) {
	const patterns, mostSamples = 6, 200_000 // which keeps a table to a few seconds
	if len(recordings) == 0 {
		return table, errors.New("the experiment needs a recording")
	}
	table.Columns = []string{"lattice dB", "σ", "Kalman-RLS dB", "σ", "lattice's lead dB"}
	for _, row := range rows {
		var ours [5]float64
		for _, x := range recordings {
			x = x[:min(len(x), mostSamples/len(recordings))]
			for i := range rivals {
				snrs, err := afterLosses(i, 12, x, row.loss, patterns, 0)
				if err != nil {
					return table, err
				}
				mean, deviation := stat.MeanStdDev(snrs, nil)
				ours[2*i] += mean / float64(len(recordings))
				ours[2*i+1] += deviation / float64(len(recordings))
			}
		}
		ours[4] = ours[0] - ours[2]
		var cells []Cell
		for i, figure := range ours {
			cells = append(cells, Beside(figure, row.published[i], 1+i%2))
		}
		table.Add(fmt.Sprintf("%.0f%% lost", 100*row.loss), cells...)
	}
	return table, nil
}

// afterLosses returns one rival's SNR for each of so many loss patterns. Both
// rivals meet the same patterns.
func afterLosses(rival, order int, x []float64, loss float64, patterns, seed uint64) (snrs []float64, _ error) {
	for pattern := range patterns {
		p, err := rivals[rival].start(order, 0.99)
		if err != nil {
			return nil, err
		}
		snrs = append(snrs, -10*math.Log10(reconstruct(p, x, loss, rand.New(rand.NewPCG(seed, pattern)), nil)))
	}
	return snrs, nil
}

// pianoNotes returns two seconds of a rising arpeggio at 44.1 kHz. Each note is a
// stiff string's partials, of which the higher are weaker and die sooner.
func pianoNotes() []float64 {
	const rate = 44100
	x := make([]float64, 2*rate)
	for i, semitones := range []float64{-9, -6, -2, 3, 6, 10, 15, 10} { // from the A at 440 Hz
		note := x[i*rate/4:]
		for partial := 1.0; partial <= 8; partial++ {
			frequency := 440 * math.Exp2(semitones/12) * partial * math.Sqrt(1+4e-4*partial*partial)
			for n := range note {
				t := float64(n) / rate
				note[n] += 4000 / math.Pow(partial, 1.5) * math.Exp(-2*partial*t) * math.Sin(2*math.Pi*frequency*t)
			}
		}
	}
	for n := range x {
		x[n] = math.Round(x[n])
	}
	return x
}
