// Package recording encodes a signal that is still being made, so that little of it
// is lost if the program is killed.
//
// An encoder holds back up to a few million samples, which is days of a slow sensor.
// Flushing it every second would save them, but a block of one row takes ten times
// the bytes. So the encoder is left alone, and what it holds back is appended to its
// file as a second stream, the tail, which a decoder reads on into. The encoder's own
// records replace the tail once they are worth a flush, and at the end.
package recording

import (
	"os"
	"slices"

	"github.com/nutc/nutc/codec"
)

const (
	// tailLimit is how many samples make a flush cost next to nothing.
	tailLimit = 1 << 20
	// burstLimit is how many, before the first Save, show that the source is fast.
	burstLimit = 1 << 17
)

// A Recorder is an encoder that can be asked to save what it holds back.
type Recorder struct {
	encoder *codec.Encoder
	format  codec.Format
	kbps    float64 // the target, if that is a bit rate
	file    *tailedFile

	notes []codec.Note // for the next Write
	taken int64        // frames
	due   int64        // frames that had been taken at the last Save

	// While file holds back the encoder's bytes, the tail takes their samples.
	tail     *codec.Encoder // nil until there is something to save
	unsaved  []piece
	flushed  int64 // frames before the tail
	gathered int   // samples since those
}

// A piece is what one Write was given.
type piece struct {
	samples []float64
	notes   []codec.Note
}

// New returns a recorder that writes to out, from its end.
func New(out *os.File, f codec.Format, o codec.Options) (*Recorder, error) {
	r := &Recorder{format: f, file: newTailedFile(out)}
	if o.Target.Name() == codec.Bitrate(0).Name() {
		r.kbps = o.Target.Values()[0]
	}
	var err error
	r.encoder, err = codec.NewEncoder(r.file, f, o)
	return r, err
}

// Annotate gives the notes of the frames of the next Write.
func (r *Recorder) Annotate(notes []codec.Note) { r.notes = notes }

// Write encodes whole frames.
func (r *Recorder) Write(samples []float64) error {
	notes := r.notes
	r.notes = nil
	r.encoder.Annotate(notes)
	if err := r.encoder.Write(samples); err != nil {
		return err
	}
	if r.taken += int64(len(samples) / r.format.Channels); !r.file.holding {
		return nil
	}
	r.unsaved = append(r.unsaved, piece{slices.Clone(samples), slices.Clone(notes)})
	for _, note := range notes {
		r.gathered += 4 + len(note.Text)/8 // as many samples take as much memory
	}
	switch r.gathered += len(samples); {
	case r.due == 0 && r.gathered >= burstLimit: // the encoder may never hold anything for long
		r.unsaved = nil
		return r.file.release()
	case r.gathered >= tailLimit:
		return r.flush()
	default:
		return nil
	}
}

// Save puts on disk at least all that had been written before the last Save.
func (r *Recorder) Save() (err error) {
	switch {
	case r.file.holding:
		err = r.extendTail()
	case r.encoder.Stats().Frames < r.due && r.affordsFlush():
		err = r.flush()
	}
	if r.due = r.taken; err != nil {
		return err
	}
	return r.file.sync()
}

// affordsFlush reports whether a bit rate has room for one more short block.
func (r *Recorder) affordsFlush() bool {
	allowed := r.kbps * 1000 / 8 * float64(r.taken) / r.format.Rate
	needed := r.encoder.Stats().Bytes + 256 + 16*int64(r.format.Channels)
	if r.encoder.Stats().Bytes == 0 {
		needed += int64(len(r.format.Metadata))
	}
	return r.kbps == 0 || allowed >= float64(needed)
}

// flush has the encoder write all that it holds, in place of any tail.
func (r *Recorder) flush() error {
	if err := r.encoder.Flush(); err != nil {
		return err
	}
	r.tail, r.unsaved, r.flushed, r.gathered = nil, nil, r.taken, 0
	defer r.file.hold()
	return r.file.release()
}

func (r *Recorder) extendTail() error {
	if len(r.unsaved) == 0 {
		return nil
	}
	if r.tail == nil {
		out, format, err := r.file.startTail(r.format, r.flushed)
		if err != nil {
			return err
		}
		// Keeping every sample is quick, and cannot fail as a bit rate can.
		if r.tail, err = codec.NewEncoder(out, format, codec.Options{Target: codec.Lossless(), Threads: 1}); err != nil {
			return err
		}
	}
	for _, p := range r.unsaved {
		r.tail.Annotate(p.notes)
		if err := r.tail.Write(p.samples); err != nil {
			return err
		}
	}
	r.unsaved, r.file.dirty = nil, true
	return r.tail.Flush()
}

// Close ends the stream, and leaves no tail. It does not close the file.
func (r *Recorder) Close() error {
	if err := r.encoder.Close(); err != nil {
		return err
	}
	return r.file.release()
}

// Stats describes what the encoder has written.
func (r *Recorder) Stats() codec.Stats { return r.encoder.Stats() }

// ChannelStats does the same for each channel.
func (r *Recorder) ChannelStats() []codec.ChannelStats { return r.encoder.ChannelStats() }
