package bench

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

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

	telephone bool // it is 8 kHz mono audio
	sensor    bool // it is not sound
}

// Seconds returns the length that was measured.
func (f File) Seconds() float64 { return float64(f.Frames) / f.Rate }

// A Signal is a file in memory.
type Signal struct {
	File
	Format  codec.Format
	Samples []float64

	speech *estoi.Reference // made when it is first needed
}

// A Source loads a signal, as often as it is asked to.
type Source func() (*Signal, error)

// Load reads a signal, up to [MaxSamples].
func Load(name string, r io.Reader, o signalfile.ReadOptions) (*Signal, error) {
	o.NoTags = true
	in, err := signalfile.NewReader(r, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	f := in.Format()
	s := &Signal{Format: f, File: File{Name: name, Rate: f.Rate, Channels: f.Channels}}
	s.telephone = f.Rate == 8000 && f.Channels == 1 && f.Encoding != codec.Table
	s.sensor = !s.audible()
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

// Recording returns the signal's first channel in 16-bit counts, as the papers'
// experiments take it, and whether it is music and not telephone speech.
func (s *Signal) Recording() (counts []float64, music bool, err error) {
	music = s.audible() && s.Rate >= musicRate
	switch {
	case !s.telephone && !music:
		err = fmt.Errorf("%s is neither 8 kHz mono speech nor music at 32 kHz or more, which the papers use: `sox IN -r 8000 -c 1 OUT.wav` converts speech", s.Name)
	case s.Seconds() < 1:
		err = fmt.Errorf("%s is too short for the papers' experiments, which take a second or more", s.Name)
	case slices.ContainsFunc(s.Samples, math.IsNaN):
		err = fmt.Errorf("%s has missing samples, and the papers' experiments need them all", s.Name)
	}
	return s.counts(s.channel(s.Samples, 0)), music, err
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
	short.Frames, short.speech = min(frames, s.Frames), nil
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

// wavFormat returns the signal's format with no tags, and G.711 as plain PCM.
func (s *Signal) wavFormat() codec.Format {
	f := s.Format
	f.Metadata = nil
	if f.Encoding == codec.MuLaw || f.Encoding == codec.ALaw {
		f.Encoding, f.Bits = codec.Integer, 16
	}
	return f
}

// writeWAV writes the given number of frames, repeating the samples as needed.
func writeWAV(w io.Writer, f codec.Format, samples []float64, frames int) error {
	out, err := signalfile.NewWriter(w, signalfile.WAV, f, signalfile.WriteOptions{Frames: int64(frames)})
	for left := frames * f.Channels; left > 0 && err == nil; left -= len(samples) {
		err = out.Write(samples[:min(left, len(samples))])
	}
	if err != nil {
		return err
	}
	return out.Close()
}

func saveWAV(path string, f codec.Format, samples []float64, frames int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(writeWAV(file, f, samples, frames), file.Close())
}

// loadWAV returns a file's samples on the scale of another format.
func loadWAV(path string, like codec.Format) ([]float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	in, err := signalfile.NewReader(file, signalfile.ReadOptions{NoTags: true})
	if err != nil {
		return nil, err
	}
	samples, err := in.ReadAll()
	gain := fullScale(like) / fullScale(in.Format())
	for i := range samples {
		samples[i] *= gain
	}
	return samples, err
}
