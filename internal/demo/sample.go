// Package demo holds the recording that the commands use when they are given none.
package demo

import (
	"bytes"
	_ "embed"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// WAV is a few seconds of synthetic speech at 8 kHz. It was made with:
//
//	espeak-ng -v en-gb -s 160 -w full.wav "The decoder can guess most of this sentence. So we send only the surprises."
//	sox -D full.wav -r 8000 -b 16 sample.wav gain -3 rate -v
//
//go:embed sample.wav
var WAV []byte

// Sample returns the samples of [WAV].
func Sample() (codec.Format, []float64, error) {
	r, err := signalfile.NewReader(bytes.NewReader(WAV), signalfile.ReadOptions{})
	if err != nil {
		return codec.Format{}, nil, err
	}
	samples, err := r.ReadAll()
	return r.Format(), samples, err
}
