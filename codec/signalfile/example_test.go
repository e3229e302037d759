package signalfile_test

import (
	"bytes"
	"cmp"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// The name chooses the kind of a new file, and the content tells an old one's.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(dir) //nolint:errcheck // it is temporary
	path := filepath.Join(dir, "click.flac")

	stereo := codec.Format{Rate: 48000, Channels: 2, Encoding: codec.Integer, Bits: 16}
	w, err := signalfile.Create(path, stereo, signalfile.WriteOptions{})
	check(err)
	check(cmp.Or(w.Write([]float64{0, 0, 900, -900, 0, 0}), w.Close()))

	r, err := signalfile.Open(path, signalfile.ReadOptions{})
	check(err)
	samples, err := r.ReadAll()
	check(cmp.Or(err, r.Close()))
	fmt.Println(r.Kind(), r.Format().Rate, r.Frames(), samples)
	// Output: flac 48000 3 [0 0 900 -900 0 0]
}

// A table goes through the codec, and comes back as it was. Its text travels in
// notes, which are passed on wherever its samples are.
func ExampleNewReader() {
	r, err := signalfile.NewReader(strings.NewReader("time_s;°C;door\n0;20,50;shut\n10;ERR;open\n20;21,00;open\n"), signalfile.ReadOptions{})
	check(err)
	samples, err := r.ReadAll()
	check(err)
	var encoded bytes.Buffer
	encoder, err := codec.NewEncoder(&encoded, r.Format(), codec.Options{Target: codec.Lossless()})
	check(err)
	encoder.Annotate(r.Notes())
	check(cmp.Or(encoder.Write(samples), encoder.Close()))

	decoder, err := codec.NewDecoder(&encoded, codec.DecoderOptions{})
	check(err)
	n, err := decoder.Read(samples)
	check(err)
	w, err := signalfile.NewWriter(os.Stdout, signalfile.KindOf(decoder.Format()), decoder.Format(), signalfile.WriteOptions{})
	check(err)
	w.Annotate(decoder.Notes())
	check(cmp.Or(w.Write(samples[:n]), w.Close()))
	// Output:
	// time_s;°C;door
	// 0;20,50;shut
	// 10;ERR;open
	// 20;21,00;open
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
