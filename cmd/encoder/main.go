// Encoder compresses a signal into a .nutc file, or sends it to a decoder over gRPC.
package main

import (
	"github.com/alecthomas/kong"

	"github.com/nutc/nutc/internal/cli"
)

type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Encode encodeCommand `cmd:"" default:"withargs" help:"Encode signals." set:"output=The file to write, or - for standard output (default: the input's name, ending in .nutc)."`
	Demo   demoCommand   `cmd:"" help:"Try nutc on a built-in sample of synthetic speech."`
	Send   sendCommand   `cmd:"" help:"Send a signal to 'decoder serve', live."`
	Bench  benchCommand  `cmd:"" help:"Measure every mode, and other codecs, on your files."`
}

const description = `Compress speech, audio or sensor data, with a promise about the result.

Examples:
  encoder talk.wav                            # talk.nutc, at an SNR of 30 dB
  encoder talk.wav -o small.nutc --bitrate 16 --tune listening
  encoder song.flac --lossless --preset best
  encoder takes/ --out-dir archive/ --lossless --verify
  encoder ecg.csv --max-error 0.01 --max-error V5_mV=0.05
  encoder talk.wav --mode g726 --bits 4 -o talk.g726
  ffmpeg -i talk.mp3 -f wav - | encoder - --snr 35 > talk.nutc`

func main() { cli.Main("encoder", description, new(commands)) }
