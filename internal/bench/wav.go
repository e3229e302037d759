package bench

import (
	"errors"
	"io"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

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
