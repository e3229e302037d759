package verify

import (
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nutc/nutc/codec"
)

// A signal gives one frame at a time.
type signal struct {
	format  codec.Format
	samples []float64
}

func (s *signal) Format() codec.Format { return s.format }

func (s *signal) Frames() int64 { return -1 }

func (s *signal) Read(dst []float64) (int, error) {
	if len(s.samples) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, s.samples[:s.format.Channels])
	s.samples = s.samples[n:]
	return n, nil
}

type noted struct {
	*signal
	text string
}

func (n noted) Notes() []codec.Note { return []codec.Note{{Text: n.text}} }

func TestMatchesComparesNotes(t *testing.T) {
	saying := func(text string) noted {
		return noted{&signal{codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table, Notes: true}, []float64{1, 2}}, text}
	}
	assert.NoError(t, Matches(saying("on"), saying("on"), 2, codec.SNR(30), nil))
	assert.ErrorContains(t, Matches(saying("off"), saying("on"), 2, codec.SNR(30), nil), "notes differ")
}

func TestMatchesFindsEachBrokenPromise(t *testing.T) {
	nan := math.NaN()
	table := codec.Format{Rate: 1, Channels: 2, Encoding: codec.Table, Timed: true}
	original := []float64{0, 1010, 1, nan, 2, 990}
	for _, c := range []struct {
		target  codec.Target
		decoded []float64
		want    string
	}{
		{codec.Lossless(), original, ""},
		{codec.Lossless(), []float64{0, 1010, 1, nan, 2, 991}, "frame 2, channel 1: 990 decodes to 991"},
		{codec.MaxError(1), []float64{0, 1011, 1, nan, 2, 989}, ""},
		{codec.MaxError(1), []float64{0, 1012, 1, nan, 2, 990}, "frame 0, channel 1"},
		{codec.MaxError(1), []float64{0, 1010, 1.5, nan, 2, 990}, "frame 1, channel 0"},
		{codec.SNR(20), []float64{0, 1011, 1, nan, 2, 989}, ""},
		{codec.SNR(21), []float64{0, 1011, 1, nan, 2, 989}, "its SNR is 20.0"},
		{codec.Bitrate(1), []float64{0, 1010, 1, 1000, 2, 990}, "NaN decodes to 1000"},
		{codec.Bitrate(1), []float64{0, nan, 1, nan, 2, 990}, "decodes to NaN"},
		{codec.Lossless(), original[:4], "decodes to 2 frames, not 3"},
	} {
		err := Matches(&signal{table, c.decoded}, &signal{table, original}, 3, c.target, nil)
		if c.want == "" {
			assert.NoError(t, err, c.target)
		} else {
			assert.ErrorContains(t, err, c.want)
		}
	}
}
