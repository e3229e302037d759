//go:build js && wasm

package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/optionname"
	"github.com/nutc/nutc/interop/internal/binding"
)

var (
	errTooLarge = errors.New("the signal is too large")
	errStopped  = errors.New("stopped")
)

// A request has the options of every job.
type request struct {
	binding.Options
	Input binding.OpenOptions `json:"input"`
	Kind  signalfile.Kind     `json:"kind"`
	// PlainCSV and KeepFormulas are as in [signalfile.WriteOptions].
	PlainCSV     bool `json:"plain_csv"`
	KeepFormulas bool `json:"keep_formulas"`
	// MaxSamples, unless it is nil, bounds what the host has to hold.
	MaxSamples *float64 `json:"max_samples"`
}

// A job is one call from JavaScript. It is a [binding.Rewinder] that counts what is read.
type job struct {
	request
	host
	in     *io.SectionReader
	source *binding.Source

	pass, passes int
	frames, text int64 // read in this pass. The text is in bytes.
}

func open(text []byte, h host) (j *job, err error) {
	j = &job{host: h, in: h.input(), passes: 1}
	if j.request, err = binding.Parse[request](text); err != nil {
		return nil, err
	}
	j.Input.File.Warn, j.Input.Output = j.warn, j.Kind
	if err := j.Input.File.Validate(); err != nil {
		return nil, fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	if j.source, err = binding.Open(j.in, j.Input); err != nil {
		return nil, err
	}
	return j, j.checkSize(j.source.Frames())
}

func (j *job) warn(message string) { j.Call("warn", optionname.AsJavaScript(message)) }

func (j *job) checkSize(frames int64) error {
	const bytesAsOneSample = 8
	size := float64(frames)*float64(j.Format().Channels) + float64(j.text/bytesAsOneSample)
	if j.MaxSamples != nil && size > *j.MaxSamples {
		return fmt.Errorf("%w: it has more than %.0f samples", errTooLarge, *j.MaxSamples)
	}
	return nil
}

func (j *job) Format() codec.Format                { return j.source.Format() }
func (j *job) Read(samples []float64) (int, error) { return j.source.Read(samples) }
func (j *job) Notes() []codec.Note                 { return j.source.Notes() }

func (j *job) Rewind() error {
	j.pass, j.frames, j.text = j.pass+1, 0, 0
	return j.source.Rewind()
}

// progress goes by frames, or by bytes of input where those have not been counted.
func (j *job) progress(frames int) error {
	j.frames += int64(frames)
	for _, note := range j.Notes() {
		j.text += int64(len(note.Text))
	}
	done, all := j.frames, j.source.Frames()
	if all <= 0 {
		done, _ = j.in.Seek(0, io.SeekCurrent)
		all = j.in.Size()
	}
	if !j.Call("progress", (float64(j.pass)+float64(done)/float64(all))/float64(j.passes)).Bool() {
		return errStopped
	}
	return j.checkSize(j.frames)
}

func (j *job) encode() error {
	if j.SNR != nil || j.Bitrate != nil {
		j.passes = 2
	}
	encoder, err := binding.Encode(io.NewOffsetWriter(j.host, 0), j, j.Options, j.progress)
	if err != nil {
		return err
	}
	stats := encoder.Stats()
	j.Call("measure", stats.Frames, stats.SNR, stats.SegmentalSNR, stats.MaxError)
	return nil
}

func (j *job) convert() error {
	o := j.source.WriteOptions()
	o.Warn, o.PlainCSV, o.KeepFormulas = j.warn, j.PlainCSV, j.KeepFormulas
	return binding.Export(io.NewOffsetWriter(j.host, 0), j, j.Kind, o, j.progress)
}

func (j *job) decode() error {
	type note struct {
		Frame int64  `json:"frame"`
		Key   int    `json:"key"`
		Bytes []byte `json:"bytes"`
	}
	return binding.Each(j, j.progress, func(samples []float64, notes []codec.Note) error {
		j.writeNumbers(0, samples, j.frames*int64(j.Format().Channels))
		list := make([]note, len(notes))
		for i, n := range notes {
			list[i] = note{j.frames + int64(n.Frame), n.Key, []byte(n.Text)}
		}
		return j.send("annotate", list)
	})
}
