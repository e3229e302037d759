// Decoder turns a .nutc file back into a signal, receives signals over gRPC or RTP,
// and repairs recordings.
package main

import "github.com/nutc/nutc/internal/cli"

const description = `Turn a .nutc file, or G.726, back into a signal.

Examples:
  decoder talk.nutc -o out.wav
  decoder talk.nutc --start 1:30 --duration 10s -o clip.flac
  decoder archive/ --out-dir restored/
  decoder damaged.nutc --salvage -o rescued.wav
  decoder call.g726 --bits 4 -o call.wav
  decoder talk.nutc -o - | ffplay -`

const outputHelp = "The .wav, .flac, .csv, .edf, .bdf or .raw file to write, or - for standard output (default: the input's name, ending as the original did)."

func main() {
	cli.Main("decoder", description,
		cli.Command{Name: "decode", Flags: new(decodeCommand), Help: "Decode files.", OutputHelp: outputHelp},
		cli.Command{Name: "info", Flags: new(infoCommand), Help: "Describe a .nutc file and check its bytes."},
		cli.Command{Name: "test", Flags: new(testCommand), Help: "Decode .nutc files to check them, and write nothing."},
		cli.Command{Name: "fill", Flags: new(fillCommand), Help: "Estimate the missing samples of a signal."},
		cli.Command{Name: "smooth", Flags: new(smoothCommand), Help: "Take the noise out of a signal."},
		cli.Command{Name: "serve", Flags: new(serveCommand), Help: "Receive signals from 'encoder send'."},
		cli.Command{Name: "follow", Flags: new(followCommand), Help: "Watch a stream at 'decoder serve' as it arrives, or list the streams."},
	)
}
