package codec_test

import (
	"bytes"
	"fmt"
	"log"
	"math"

	"github.com/nutc/nutc/codec"
)

func tone(frames int) []float64 {
	samples := make([]float64, frames)
	for i := range samples {
		samples[i] = math.Round(10000 * math.Sin(float64(i)/7))
	}
	return samples
}

func Example() {
	format := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}
	var file bytes.Buffer
	encoder, err := codec.NewEncoder(&file, format, codec.Options{Target: codec.MaxError(4)})
	if err != nil {
		log.Fatal(err)
	}
	if err := encoder.Write(tone(8000)); err != nil {
		log.Fatal(err)
	}
	if err := encoder.Close(); err != nil {
		log.Fatal(err)
	}

	decoder, err := codec.NewDecoder(&file, codec.DecoderOptions{})
	if err != nil {
		log.Fatal(err)
	}
	samples := make([]float64, 8000)
	n, err := decoder.Read(samples)
	fmt.Println(n, "samples, none off by more than", encoder.Stats().MaxError, err)
	// Output: 8000 samples, none off by more than 4 <nil>
}

func ExamplePacketEncoder() {
	format := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table}
	encoder, err := codec.NewPacketEncoder(format, codec.Options{Target: codec.Lossless()})
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := codec.NewPacketDecoder(encoder.Header())
	if err != nil {
		log.Fatal(err)
	}
	for _, celsius := range []float64{21.5, math.NaN(), 21.75} {
		packet, err := encoder.Encode(nil, []float64{celsius})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(decoder.Decode(nil, packet))
	}
	// Output:
	// [21.5] <nil>
	// [NaN] <nil>
	// [21.75] <nil>
}
