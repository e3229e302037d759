//go:build long

package repair

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
)

// A fieldLog is a table to cut gaps in, with what came of that so far.
type fieldLog struct {
	format         codec.Format
	samples        []float64
	inside, listed float64
}

// cut takes a tenth of each column away in gaps of one length, or one gap if that is
// more. Unless whole rows go, each column has its own gaps, and where one gap is over
// a third of the log only every fourth column has one.
func (l *fieldLog) cut(length int, wholeRows bool, seed int) []float64 {
	width, random := l.format.Channels, rand.New(rand.NewPCG(uint64(seed), uint64(length)))
	damaged, frames := slices.Clone(l.samples), len(l.samples)/width
	count := min(max(frames/(10*length), 1), 200)
	for i := range count {
		var start int
		for channel := range width {
			if channel == 0 || !wholeRows {
				start = i*(frames/count) + 2 + random.IntN(frames/count-length-4)
			}
			if channel == 0 && l.format.Timed || !wholeRows && 3*length > frames && (channel+seed)%4 != 0 {
				continue
			}
			for t := start; t < start+length; t++ {
				damaged[t*width+channel] = nan
			}
		}
	}
	return damaged
}

// ratio returns the geometric mean, over the columns, of the RMS error over that of
// straight lines. A column counts as no better than 0.05, so that a counter that
// comes out exact does not decide the mean, and not at all if lines are exact.
func (l *fieldLog) ratio(t *testing.T, length int, wholeRows bool) float64 {
	f := l.format
	ours, lines := make([]float64, f.Channels), make([]float64, f.Channels)
	varies := make([]bool, f.Channels)
	for channel := range varies {
		varies[channel] = len(slices.Compact(channelOf(l.samples, f, channel))) > 1
	}
	for seed := 100; seed < 100+max(6000*f.Channels/len(l.samples), 1); seed++ {
		damaged := l.cut(length, wholeRows, seed)
		restored, err := Fill(damaged, f, FillOptions{Round: signalfile.Rounder(f), Report: func(e Estimate) {
			if x := l.samples[int(e.Frame)*f.Channels+e.Channel]; varies[e.Channel] && !math.IsNaN(x) {
				if l.listed++; e.Low <= x && x <= e.High {
					l.inside++
				}
			}
		}})
		require.NoError(t, err)
		for channel := range f.Channels {
			filled, joined := channelOf(restored, f, channel), byLines(channelOf(damaged, f, channel), f)
			for i, x := range channelOf(l.samples, f, channel) {
				if !math.IsNaN(x) {
					own, line := filled[i]-x, joined[i]-x
					ours[channel], lines[channel] = ours[channel]+own*own, lines[channel]+line*line
				}
			}
		}
	}
	var ratios []float64
	for channel := range ours {
		if lines[channel] > 1e-18 {
			ratios = append(ratios, max(math.Sqrt(ours[channel]/lines[channel]), 0.05))
		}
	}
	require.False(t, floats.HasNaN(ratios))
	return stat.GeometricMean(ratios, nil)
}

// With -v, this prints the table of docs/repair.md.
func TestLongFieldLogsAreFilledBetterThanByLines(t *testing.T) {
	means := map[bool][]float64{}
	for _, path := range shared.Glob(t, "field", "*.csv") {
		l, line := &fieldLog{}, "| `"+filepath.Base(path)+"` |"
		l.format, l.samples = readSignal(t, path)
		for _, wholeRows := range []bool{false, true} {
			var ratios []float64
			for _, length := range []int{1, 10, 100, 500} {
				ratios = append(ratios, l.ratio(t, length, wholeRows))
			}
			mean := stat.GeometricMean(ratios, nil)
			assert.Less(t, mean, 1.05, path)
			means[wholeRows] = append(means[wholeRows], mean)
			line += fmt.Sprintf(" %.2f / %.2f / %.2f / %.2f | %.2f |", ratios[0], ratios[1], ratios[2], ratios[3], mean)
		}
		t.Logf("%s %.0f%% |", line, 100*l.inside/l.listed)
		assert.InDelta(t, 0.94, l.inside/l.listed, 0.04, path)
	}
	columns, rows := stat.GeometricMean(means[false], nil), stat.GeometricMean(means[true], nil)
	t.Logf("| all | | %.2f | | %.2f | |", columns, rows)
	assert.Less(t, columns, 0.75)
	assert.Less(t, rows, 0.9, "with no neighbour to go by")
}

func TestLongTheDefaultMeetsItsTargetsOnWholeRecordings(t *testing.T) {
	speech, music := recordings(t, "speech8k", "*.wav", true), recordings(t, "music", "flac-10.wav", true)
	for loss, want := range map[float64]float64{0.3: 22.7, 0.6: 14.3, 0.85: 5.1} {
		assert.Greater(t, by(t, FillOptions{}).afterLoss(speech, loss), want, "speech at %g", loss)
	}
	for loss, want := range map[float64]float64{0.6: 24.5, 0.7: 21.2, 0.8: 17.5, 0.9: 11.3} {
		assert.Greater(t, by(t, FillOptions{}).afterLoss(music, loss), want, "music at %g", loss)
	}
}

// BenchmarkFillLog fills ten columns, of which some follow a day and each other, some
// ring and one steps. Each lacks 5% of its samples at random, and about 11% more in
// gaps of up to 1,800 rows.
func BenchmarkFillLog(b *testing.B) {
	const frames = 1_000_000
	random, walk := rand.New(rand.NewPCG(1, 1)), randomWalk(frames, 1)
	var last, before float64
	ringing := generate(frames, func(float64) float64 {
		last, before = 1.7*last-0.95*before+random.NormFloat64(), last
		return last
	})
	var columns [][]float64
	for k := range 10 {
		var absent int
		columns = append(columns, generate(frames, func(t float64) float64 {
			if absent--; absent < 0 && random.IntN(2000) == 0 {
				absent = int(math.Exp(7.5 * random.Float64()))
			}
			switch {
			case absent > 0 || random.IntN(20) == 0:
				return nan
			case k < 6:
				return walk[int(t)]*float64(k+1)/20 + 5*math.Sin(t*math.Pi/720+float64(k)) + random.NormFloat64()/10
			case k < 9:
				return ringing[int(t)]*float64(k-5) + random.NormFloat64()
			}
			return float64(int(t) / 700 % 3)
		}))
	}
	f, x := interleave(codec.Format{Rate: 1.0 / 60, Encoding: codec.Table}, columns...)
	for b.Loop() {
		_, err := Fill(x, f, FillOptions{})
		require.NoError(b, err)
	}
}
