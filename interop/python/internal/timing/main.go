// Timing is the Go side of speed.py. It decodes a stream, or encodes its samples as it was
// encoded, some number of times:
//
//	timing FILE encode|decode TIMES
package main

import (
	"bytes"
	"log"
	"os"
	"strconv"

	"github.com/nutc/nutc/codec"
)

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: timing FILE encode|decode TIMES")
	}
	stream, times := must(os.ReadFile(os.Args[1])), must(strconv.Atoi(os.Args[3]))
	info := must(codec.Inspect(bytes.NewReader(stream)))
	run := repeat[float64]
	if info.Format.Bits == 16 {
		run = repeat[int16]
	}
	run(stream, codec.Options{Target: info.Options.Target}, os.Args[2] == "encode", times)
}

func repeat[S codec.Sample](stream []byte, o codec.Options, encode bool, times int) {
	samples, format, err := codec.Decode[S](stream)
	for i := 0; i < times && err == nil; i++ {
		if encode {
			_, err = codec.Encode(samples, format, o)
		} else {
			_, _, err = codec.Decode[S](stream)
		}
	}
	must(0, err)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
