package papers

import (
	"bytes"
	"errors"
	"io"
	"math"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
)

// A transmission is the mean outcome over some recordings.
type transmission struct{ sent, snr, kbps float64 }

// transmit encodes and decodes each recording.
func transmit(speech [][]float64, o codec.Options) (mean transmission, _ error) {
	for _, samples := range speech {
		var file bytes.Buffer
		encoder, err := codec.NewEncoder(&file, codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}, o)
		if err != nil {
			return mean, err
		}
		if err := errors.Join(encoder.Write(samples), encoder.Close()); err != nil {
			return mean, err
		}
		size := float64(file.Len())
		snr, err := receive(&file, samples)
		if err != nil {
			return mean, err
		}
		length, count := float64(len(samples)), float64(len(speech))
		mean.sent += float64(encoder.Stats().Sent) / length / count
		mean.snr += snr / count
		mean.kbps += 8 * size / length * 8 / count
	}
	return mean, nil
}

// receive decodes a file and returns its SNR.
func receive(file io.Reader, samples []float64) (float64, error) {
	decoder, err := codec.NewDecoder(file, codec.DecoderOptions{})
	if err != nil {
		return 0, err
	}
	decoded := make([]float64, len(samples))
	for rest := decoded; len(rest) > 0; {
		n, err := decoder.Read(rest)
		if err != nil {
			return 0, err
		}
		rest = rest[n:]
	}
	var signal, noise float64
	for i, x := range samples {
		signal, noise = signal+x*x, noise+(x-decoded[i])*(x-decoded[i])
	}
	return 10 * math.Log10(signal/noise), nil
}

// An overload is G.726's SNR, and its top level's share of samples and of noise.
type overload struct{ snr, topSamples, topNoise float64 }

// plainG726 measures G.726 at its best: as one unbroken stream, which the blocks
// of a .nutc file are not.
func plainG726(speech [][]float64, bits int) (mean overload, _ error) {
	top, count := byte(1)<<(bits-1)-1, float64(len(speech))
	for _, samples := range speech {
		encoder, err := adpcm.NewEncoder(bits)
		if err != nil {
			return mean, err
		}
		var signal, noise, topSamples, topNoise float64
		for _, x := range samples {
			code, decoded := encoder.Encode(int16(x))
			miss := x - float64(decoded)
			signal, noise = signal+x*x, noise+miss*miss
			if code == top || code == top+1 {
				topSamples, topNoise = topSamples+1, topNoise+miss*miss
			}
		}
		mean.snr += 10 * math.Log10(signal/noise) / count
		mean.topSamples += topSamples / float64(len(samples)) / count
		mean.topNoise += topNoise / noise / count
	}
	return mean, nil
}
