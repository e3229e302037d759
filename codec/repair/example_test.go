package repair_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair"
)

// Ten days of hourly temperatures, with the sixth day lost.
func ExampleFill() {
	temperature := func(hour int) float64 { return 15 + 6*math.Sin(2*math.Pi*float64(hour)/24) }
	samples := make([]float64, 240)
	for hour := range samples {
		if samples[hour] = temperature(hour); hour/24 == 5 {
			samples[hour] = math.NaN()
		}
	}
	format := codec.Format{Rate: 1.0 / 3600, Channels: 1, Encoding: codec.Table}
	filled, err := repair.Fill(samples, format, repair.FillOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f at its warmest, %.0f at its coldest\n", filled[126], filled[138])
	// Output: 21 at its warmest, 9 at its coldest
}

// A level of 20 under noise that alternates in sign.
func ExampleSmooth() {
	samples := []float64{20.3, 19.7, 20.2, 19.8, 20.3, 19.7, 20.1, 19.8, 20.2, 19.9}
	format := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table}
	clean, err := repair.Smooth(samples, format, repair.SmoothOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", clean[3:7])
	// Output: [20.0 20.0 20.0 20.0]
}

// A filler reads from a decoder or a signal file. Here the logger skipped the row
// at 30 s.
func ExampleFiller() {
	format := codec.Format{Rate: 0.1, Channels: 2, Encoding: codec.Table, Timed: true}
	var stream bytes.Buffer
	encoder, err := codec.NewEncoder(&stream, format, codec.Options{Target: codec.Lossless()})
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(encoder.Write([]float64{0, 1.5, 10, 2.5, 20, 3.5, 40, 5.5}), encoder.Close()); err != nil {
		log.Fatal(err)
	}
	decoder, err := codec.NewDecoder(&stream, codec.DecoderOptions{})
	if err != nil {
		log.Fatal(err)
	}

	filler, err := repair.NewFiller(decoder, decoder.Format(), repair.FillOptions{AddRows: true})
	if err != nil {
		log.Fatal(err)
	}
	for frame := make([]float64, format.Channels); ; {
		if _, err := filler.Read(frame); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1f\n", frame)
	}
	fmt.Println(filler.Stats().AddedRows, "row added")
	// Output:
	// [0.0 1.5]
	// [10.0 2.5]
	// [20.0 3.5]
	// [30.0 4.5]
	// [40.0 5.5]
	// 1 row added
}
