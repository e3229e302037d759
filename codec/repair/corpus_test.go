package repair

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/causal"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
	"github.com/nutc/nutc/internal/dev/shared"
)

var update = flag.Bool("update", false, "measure every method on whole recordings, and redraw the pictures in docs/")

// A recording is the first channel of a file.
type recording struct {
	format  codec.Format
	samples []float64
}

// recordings reads shared files. Unless whole, it takes 12,000 samples of each.
func recordings(t testing.TB, folder, pattern string, whole bool) (all []recording) {
	t.Helper()
	for _, path := range shared.Glob(t, "corpus/"+folder, pattern) {
		f, samples := readSignal(t, path)
		r := recording{f, channelOf(samples, f, 0)}
		if r.format.Channels = 1; !whole {
			r.samples = r.samples[len(r.samples)/8:][:12_000]
		}
		all = append(all, r)
	}
	return all
}

// A restorer fills the gaps of a recording.
type restorer func(damaged []float64, f codec.Format) []float64

func by(t testing.TB, o FillOptions) restorer {
	return func(damaged []float64, f codec.Format) []float64 {
		y, _ := filled(t, damaged, f, o)
		return y
	}
}

func byLines(damaged []float64, _ codec.Format) []float64 {
	y := slices.Clone(damaged)
	gaps.Join(y)
	return y
}

// afterLoss is the mean SNR of whole recordings that lost samples at random.
func (restore restorer) afterLoss(all []recording, loss float64) (mean float64) {
	for _, r := range all {
		mean += snr(r.samples, restore(scatter(r.samples, loss), r.format)) / float64(len(all))
	}
	return mean
}

// inBursts is the mean SNR inside gaps that come every 100 ms. Silence scores 0.
func (restore restorer) inBursts(all []recording, milliseconds float64) (mean float64) {
	for _, r := range all {
		var bursts []span
		period := int(r.format.Rate / 10)
		for t := period; t+period < len(r.samples); t += period {
			bursts = append(bursts, span{t, t + int(milliseconds*r.format.Rate/1000)})
		}
		restored := restore(without(r.samples, bursts...), r.format)
		var x, y []float64
		for _, b := range bursts {
			x, y = append(x, r.samples[b.start:b.end]...), append(y, restored[b.start:b.end]...)
		}
		mean += snr(x, y) / float64(len(all))
	}
	return mean
}

func TestTheDefaultBeatsSilenceAndLinesInBursts(t *testing.T) {
	speech := recordings(t, "speech8k", "libri-*.wav", false)
	for _, ms := range []float64{2, 5, 10, 20} {
		assert.Greater(t, by(t, FillOptions{}).inBursts(speech, ms), 1+max(0, restorer(byLines).inBursts(speech, ms)), "%g ms", ms)
	}
}

func TestKalmanRLSHoldsOnSpeechWithMostSamplesLost(t *testing.T) {
	for _, r := range recordings(t, "speech8k", "*.wav", !testing.Short()) {
		assert.Positive(t, by(t, FillOptions{Method: "kalman-rls"}).afterLoss([]recording{r}, 0.85))
	}
}

// With -update, this prints the table of docs/repair.md.
func TestTheDefaultBeatsEveryOtherMethod(t *testing.T) {
	speech, music := recordings(t, "speech8k", "*.wav", *update), recordings(t, "music", "flac-10.wav", *update)
	score := func(name string, restore restorer) float64 {
		if *update {
			fmt.Printf("| %s | %.1f / %.1f / %.1f | %.1f / %.1f / %.1f / %.1f | %.1f / %.1f / %.1f / %.1f |\n", name,
				restore.afterLoss(speech, 0.3), restore.afterLoss(speech, 0.6), restore.afterLoss(speech, 0.85),
				restore.afterLoss(music, 0.6), restore.afterLoss(music, 0.7), restore.afterLoss(music, 0.8), restore.afterLoss(music, 0.9),
				restore.inBursts(speech, 2), restore.inBursts(speech, 5), restore.inBursts(speech, 10), restore.inBursts(speech, 20))
		}
		return restore.afterLoss(speech[:1], 0.3)
	}
	best := score("`auto`", by(t, FillOptions{}))
	others := math.Max(score("`auto --causal`", by(t, FillOptions{Causal: true})), score("straight lines", byLines))
	for _, m := range causal.Methods()[1:9] {
		others = max(others, score("`"+m+"`", by(t, FillOptions{Method: Method(m)})))
	}
	assert.Greater(t, best, others+3)
}

func BenchmarkFillSpeech(b *testing.B) {
	r := recordings(b, "speech8k", "libri-198.wav", true)[0]
	for _, loss := range []float64{0, 0.01, 0.3, 0.6, 0.85} {
		b.Run(fmt.Sprint("loss=", loss), func(b *testing.B) {
			damaged := scatter(r.samples, loss)
			for b.Loop() {
				filled(b, damaged, r.format, FillOptions{})
			}
			b.ReportMetric(float64(b.N*len(damaged))/r.format.Rate/b.Elapsed().Seconds(), "×realtime")
		})
	}
}
