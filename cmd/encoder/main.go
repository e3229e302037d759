// Encoder compresses a signal into a .nutc file, or sends it to a decoder over gRPC or RTP.
package main

import "github.com/nutc/nutc/internal/cli"

const description = `Compress speech, audio or sensor data, with a promise about the result.

Examples:
  encoder talk.wav                            # talk.nutc, at an SNR of 30 dB
  encoder talk.wav -o small.nutc --bitrate 16 --tune listening
  encoder song.flac --lossless --preset best
  encoder takes/ --out-dir archive/ --lossless --verify
  encoder ecg.csv --max-error 0.01 --max-error V5_mV=0.05
  encoder talk.wav --mode g726 --bits 4 -o talk.g726
  ffmpeg -i talk.mp3 -f wav - | encoder - --snr 35 > talk.nutc`

const outputHelp = "The file to write, or - for standard output (default: the input's name, ending in .nutc)."

func main() {
	cli.Main("encoder", description,
		cli.Command{Name: "encode", Flags: new(encodeCommand), Help: "Encode signals.", OutputHelp: outputHelp},
		cli.Command{Name: "demo", Flags: new(demoCommand), Help: "Try nutc on a built-in sample of synthetic speech."},
		cli.Command{Name: "send", Flags: new(sendCommand), Help: "Send a signal to 'decoder serve', live."},
		cli.Command{Name: "bench", Flags: new(benchCommand), Help: "Measure every mode, and other codecs, on your files."},
	)
}
