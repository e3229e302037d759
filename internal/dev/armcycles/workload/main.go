// Workload is the program that armcycles traces. It calls mark before and after each piece of
// work, and then prints its name and how many samples it coded.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

const packetFrames, blockFrames = 160, 8192

var speech = codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}

func main() {
	blocks := flag.Int("blocks", 32, "the length of the file")
	flag.Parse()
	runtime.LockOSThread()
	debug.SetGCPercent(-1)
	bounded := codec.Options{Target: codec.MaxError(30), Forgetting: 0.985, Threads: 1}
	cases := map[string]func(){
		"live": func() { live("live", bounded, 20) },
		"file": func() { file(bounded, *blocks) },
		"best": func() { live("best", codec.Options{Target: codec.Lossless(), Preset: codec.BestPreset}, 8) },
	}
	for _, name := range flag.Args() {
		if cases[name] == nil {
			log.Fatalf("the cases are live, file and best, not %s", name)
		}
		cases[name]()
	}
}

//go:noinline
func mark() {}

func measure(name string, samples int, work func()) {
	mark()
	work()
	mark()
	fmt.Println(name, samples)
}

func must[T codec.PacketEncoder | codec.PacketDecoder | codec.Encoder | codec.Decoder](coder *T, err error) *T {
	check(err)
	return coder
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// live measures the second half of a stream, when everything has been set up.
func live(name string, o codec.Options, count int) {
	frames := slices.Collect(slices.Chunk(synth.Voice(count*packetFrames, 1, 16), packetFrames))
	e, packets := must(codec.NewPacketEncoder(speech, o)), make([][]byte, count)
	inHalves := func(direction string, code func(i int) error) {
		half := func(first int) {
			for i := range count / 2 {
				check(code(first + i))
			}
		}
		half(0)
		measure(name+"/"+direction, count/2*packetFrames, func() { half(count / 2) })
	}
	inHalves("encode", func(i int) (err error) {
		packets[i], err = e.Encode(nil, frames[i])
		return err
	})
	d := must(codec.NewPacketDecoder(e.Header()))
	inHalves("decode", func(i int) error {
		_, err := d.Decode(frames[i][:0], packets[i])
		return err
	})
}

func file(o codec.Options, blocks int) {
	signal := slices.Repeat(synth.Voice(blockFrames, 1, 16), blocks)
	var stream bytes.Buffer
	measure("file/encode", len(signal), func() {
		e := must(codec.NewEncoder(&stream, speech, o))
		check(e.Write(signal))
		check(e.Close())
	})
	measure("file/decode", len(signal), func() {
		d := must(codec.NewDecoder(&stream, codec.DecoderOptions{Threads: 1}))
		for left := signal; len(left) > 0; {
			n, err := d.Read(left)
			check(err)
			left = left[n:]
		}
	})
}
