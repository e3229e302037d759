// Decoder turns a .nutc file back into a signal, receives signals over gRPC, and
// repairs recordings.
package main

import (
	"github.com/alecthomas/kong"

	"github.com/nutc/nutc/internal/cli"
)

type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Decode decodeCommand `cmd:"" default:"withargs" help:"Decode files." set:"output=The .wav, .flac, .csv, .edf, .bdf or .raw file to write, or - for standard output (default: the input's name, ending as the original did)."`
	Info   infoCommand   `cmd:"" help:"Describe a .nutc file and check its bytes."`
	Test   testCommand   `cmd:"" help:"Decode .nutc files to check them, and write nothing."`
	Fill   fillCommand   `cmd:"" help:"Estimate the missing samples of a signal."`
	Smooth smoothCommand `cmd:"" help:"Take the noise out of a signal."`
	Serve  serveCommand  `cmd:"" help:"Receive signals from 'encoder send'."`
	Follow followCommand `cmd:"" help:"Watch a stream at 'decoder serve' as it arrives, or list the streams."`
}

const description = `Turn a .nutc file, or G.726, back into a signal.

Examples:
  decoder talk.nutc -o out.wav
  decoder talk.nutc --start 1:30 --duration 10s -o clip.flac
  decoder archive/ --out-dir restored/
  decoder damaged.nutc --salvage -o rescued.wav
  decoder call.g726 --bits 4 -o call.wav
  decoder talk.nutc -o - | ffplay -`

func main() { cli.Main("decoder", description, new(commands)) }
