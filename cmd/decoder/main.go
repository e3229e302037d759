// Decoder turns a .nutc file back into a signal, receives signals over gRPC, and
// repairs recordings.
package main

import (
	"github.com/alecthomas/kong"

	"github.com/nutc/nutc/internal/cli"
)

type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Decode decodeCommand `cmd:"" default:"withargs" help:"Decode a file."`
	Info   infoCommand   `cmd:"" help:"Describe a .nutc file and check its bytes."`
	Fill   fillCommand   `cmd:"" help:"Estimate the missing samples of a signal."`
	Smooth smoothCommand `cmd:"" help:"Take the noise out of a signal."`
	Serve  serveCommand  `cmd:"" help:"Receive signals from 'encoder send'."`
}

const description = `Turn a .nutc file, or G.726, back into a signal.

Examples:
  decoder talk.nutc -o out.wav
  decoder talk.nutc --start 1:30 --duration 10s -o clip.flac
  decoder damaged.nutc --salvage -o rescued.wav
  decoder call.g726 --bits 4 -o call.wav
  decoder talk.nutc -o - | ffplay -`

func main() { cli.Main("decoder", description, new(commands)) }
