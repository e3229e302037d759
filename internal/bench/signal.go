package bench

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/estoi"
)

// MaxSamples is how much of a file is measured: over four minutes of telephone
// speech, or 23 seconds of CD audio.
const MaxSamples = 1 << 21

// A File describes a signal that was measured.
type File struct {
	Name     string  `json:"name"`
	Rate     float64 `json:"rate"`
	Channels int     `json:"channels"`
	Frames   int     `json:"frames"`
	// Cut says that the file goes on beyond those frames.
	Cut bool `json:"cut,omitempty"`

	telephone  bool // it is 8 kHz mono audio
	sensor     bool // it is not sound
	floatSound bool
}

// Seconds returns the length that was measured.
func (f File) Seconds() float64 { return float64(f.Frames) / f.Rate }

// A Signal is a file in memory.
type Signal struct {
	File
	Format  codec.Format
	Samples []float64

	// These are made when they are first needed.
	speech   *estoi.Reference
	narrowed *Signal
}

// A Source loads a signal, as often as it is asked to.
type Source func() (*Signal, error)

// Load reads a signal, up to [MaxSamples].
func Load(name string, r io.Reader, o signalfile.ReadOptions) (*Signal, error) {
	if warn := o.Warn; warn != nil && !o.NoTags {
		o.Warn = func(message string) {
			if !strings.Contains(message, "NoTags") { // which was not the user's idea
				warn(message)
			}
		}
	}
	o.NoTags = true
	in, err := signalfile.NewReader(r, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	f := in.Format()
	s := &Signal{Format: f, File: File{Name: name, Rate: f.Rate, Channels: f.Channels}}
	s.telephone = f.Rate == 8000 && f.Channels == 1 && f.Encoding != codec.Table
	s.sensor, s.floatSound = !s.audible(), s.audible() && f.Encoding == codec.Float
	limit := MaxSamples / f.Channels * f.Channels
	for chunk := make([]float64, 64*codec.MaxChannels); !s.Cut; {
		n, err := in.Read(chunk[:len(chunk)/f.Channels*f.Channels])
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		s.Samples = append(s.Samples, chunk[:n]...)
		s.Cut = len(s.Samples) > limit
	}
	s.Samples = s.Samples[:min(len(s.Samples), limit)]
	if s.Frames = len(s.Samples) / f.Channels; s.Frames == 0 || s.firstValue() == f.Channels {
		return nil, fmt.Errorf("%s has no samples to measure", name)
	}
	return s, nil
}

// musicRate is the least sample rate at which audio is taken for music.
const musicRate = 32000

// IsMusic reports whether the signal is sound at a rate that music has.
func (s *Signal) IsMusic() bool { return s.audible() && s.Rate >= musicRate }

// SuitsThePapers returns nil, or why the papers' experiments cannot take the signal.
func (s *Signal) SuitsThePapers() error {
	switch {
	case !s.audible():
		return errors.New("the papers' experiments are on speech and music")
	case s.Seconds() < 1:
		return errors.New("the papers' experiments take a second or more")
	case slices.ContainsFunc(s.Samples, math.IsNaN):
		return errors.New("the papers' experiments take no missing samples")
	}
	return nil
}

// Counts returns the signal's first channel as 16-bit PCM.
func (s *Signal) Counts() []float64 { return s.counts(s.channel(s.Samples, 0)) }

// Telephone returns a sound as 8 kHz mono, which may be the signal itself.
func (s *Signal) Telephone() *Signal {
	const rate = 8000
	if s.telephone || !s.audible() {
		return s
	}
	if s.narrowed == nil {
		samples := s.counts(estoi.Resample(s.mix(s.Samples), s.Rate, rate))
		s.narrowed = &Signal{
			File:   File{Name: s.Name, Rate: rate, Channels: 1, Frames: len(samples), Cut: s.Cut, telephone: true},
			Format: codec.Format{Rate: rate, Channels: 1, Encoding: codec.Integer, Bits: 16}, Samples: samples,
		}
	}
	return s.narrowed
}

// inCounts returns a sound in floats scaled so that 1 is a step of 16-bit PCM. Any other
// signal is returned as it is.
func (s *Signal) inCounts() *Signal {
	if !s.floatSound {
		return s
	}
	return &Signal{File: s.File, Format: s.Format, Samples: floats.ScaleTo(make([]float64, len(s.Samples)), 1<<15, s.Samples)}
}

// counts returns samples of the signal's kind as 16-bit PCM.
func (s *Signal) counts(samples []float64) []float64 {
	counts, gain := make([]float64, len(samples)), (1<<15)/fullScale(s.Format)
	for i, x := range samples {
		counts[i] = min(max(math.Round(gain*x), math.MinInt16), math.MaxInt16)
	}
	return counts
}

// firstValue returns the first channel that is not the time.
func (s *Signal) firstValue() int {
	if s.Format.Timed {
		return 1
	}
	return 0
}

// values counts the samples, without the times.
func (s *Signal) values() int { return s.Frames * (s.Channels - s.firstValue()) }

// audible reports whether the signal is sound, not sensor readings.
func (s *Signal) audible() bool { return s.Format.Encoding != codec.Table && s.Rate >= 4000 }

// head returns the signal's first frames, or all if it has fewer.
func (s *Signal) head(frames int) *Signal {
	short := *s
	short.Frames, short.speech, short.narrowed = min(frames, s.Frames), nil, nil
	short.Samples = s.Samples[:short.Frames*s.Channels]
	return &short
}

// channel returns one channel of samples that are laid out like the signal's.
func (s *Signal) channel(samples []float64, index int) []float64 {
	out := make([]float64, 0, s.Frames)
	for frame := range slices.Chunk(samples, s.Channels) {
		out = append(out, frame[index])
	}
	return out
}

// fullScale returns the largest magnitude of a sample of audio.
func fullScale(f codec.Format) float64 {
	switch f.Encoding {
	case codec.Integer:
		return math.Ldexp(1, f.Bits-1)
	case codec.MuLaw, codec.ALaw:
		return 1 << 15
	default:
		return 1
	}
}
