package main

import (
	"cmp"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/recording"
	"github.com/nutc/nutc/internal/verify"
)

// passes returns how many times the signal goes by.
func (c *encodeCommand) passes(encoder sink) int64 {
	passes := int64(1)
	if previewerOf(encoder) != nil {
		passes++
	}
	if c.Verify {
		passes++
	}
	return passes
}

// previewerOf returns the encoder if a first pass helps it, or else nil.
func previewerOf(encoder sink) *codec.Encoder {
	if previewer, ok := encoder.(*codec.Encoder); ok && previewer.WantsPreview() {
		return previewer
	}
	return nil
}

// encodeFile passes a whole signal to an encoder, twice if that helps it.
func encodeFile(encoder sink, in *cli.Signal, progress *cli.Progress) error {
	if previewer := previewerOf(encoder); previewer != nil {
		if _, err := cli.Pump(in, progress, cli.Annotated(previewer, in, previewer.Preview)); err != nil {
			return err
		}
		if err := in.Rewind(); err != nil {
			return err
		}
	}
	if _, err := cli.Pump(in, progress, cli.Annotated(encoder, in, encoder.Write)); err != nil {
		return err
	}
	return encoder.Close()
}

// record passes on a signal from a pipe. Ctrl-C is how such a recording ends, and a
// slow one is saved as it comes and kept whatever happens.
func record(encoder sink, in *cli.Signal, out *cli.Output, interruptible bool, progress *cli.Progress) error {
	var save func() error
	switch encoder := encoder.(type) {
	case *recording.Recorder:
		save = encoder.Save
	case *signalfile.Writer:
		save = encoder.Flush
	}
	var begun, slow bool
	source := cli.Live(in, interruptible, func() error {
		if slow = begun; slow {
			out.Keep()
		}
		return save()
	})
	_, err := cli.Pump(source, progress, cli.Annotated(encoder, in, func(samples []float64) error {
		begun = true
		return encoder.Write(samples)
	}))
	if err == nil {
		err = encoder.Close()
	}
	if err != nil && slow {
		_ = cmp.Or(save(), save()) // two leave nothing out; the first error is the one to report
	}
	return err
}

// verify decodes the draft of an output. A pipe has gone by, so then only the
// stream's checksums of its samples vouch for them.
func (c *encodeCommand) verify(in *cli.Signal, draft string, frames int64, threads int, progress *cli.Progress) error {
	file, err := os.Open(draft)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	decoder, err := codec.NewDecoder(file, codec.DecoderOptions{Threads: threads})
	if err != nil {
		return err
	}
	if !in.CanRewind() {
		return verify.Decodes(decoder, frames, progress)
	}
	if err := in.Rewind(); err != nil {
		return err
	}
	return verify.Matches(decoder, in, frames, decoder.Options().Target, progress)
}
