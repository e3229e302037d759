package signalfile

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Reader reads the samples of a signal file.
type Reader struct {
	format  codec.Format
	kind    Kind
	origin  origin.Origin
	frames  int64
	in      *stream.Input
	samples interface{ Read([]float64) (int, error) }
	notes   []codec.Note
	file    *os.File // if Open opened it
	err     error
}

// Open opens a signal file, as [NewReader] does with the path as the options'.
func Open(path string, o ReadOptions) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	o.Path = path
	r, err := NewReader(file, o)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	r.file = file
	return r, nil
}

// NewReader recognises r by its content and reads its header. It seeks if r can.
func NewReader(r io.Reader, o ReadOptions) (*Reader, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	in, err := stream.NewInput(r)
	if err != nil {
		return nil, err
	}
	kind, err := recognise(in, &o)
	if err != nil {
		return nil, err
	}
	reader := &Reader{kind: kind, origin: origin.Origin{Kind: origin.Kind(kind)}, frames: -1, in: in}
	switch kind {
	case Raw:
		err = reader.openRaw(o)
	case WAV:
		err = reader.openWAV(o)
	case FLAC:
		err = reader.openFLAC(o)
	case CSV:
		err = reader.openCSV(o)
	case EDF, BDF:
		err = reader.openEDF(o)
	case G726, G726LE, G726WAV:
		err = reader.openG726(o)
	}
	if err != nil {
		return nil, err
	}
	if o.Rate != 0 && o.Rate != reader.format.Rate {
		return nil, fmt.Errorf("the file's sample rate is %g Hz, and ReadOptions.Rate does not resample: leave it out", reader.format.Rate)
	}
	o.warnOfUnused(kind)
	reader.format.Metadata = reader.origin.Marshal()
	return reader, nil
}

// Format describes the signal. Its Metadata lets a [Writer] restore the file.
func (r *Reader) Format() codec.Format { return r.format }

// Kind returns the kind of file that is being read.
func (r *Reader) Kind() Kind { return r.kind }

// Frames returns the signal's length, or −1 if only reading it will tell. If a
// header is wrong or a pipe is cut short, Read delivers what is there, and warns.
func (r *Reader) Frames() int64 { return r.frames }

// Read reads whole frames into dst and returns the number of samples, or 0 and
// io.EOF at the end. From a file it fills dst, unless the notes of fewer frames
// are long. From a pipe it waits for one frame, and returns those that
// have arrived.
func (r *Reader) Read(dst []float64) (int, error) {
	dst = dst[:len(dst)-len(dst)%r.format.Channels]
	if len(dst) == 0 && r.err == nil {
		return 0, io.ErrShortBuffer
	}
	total, text := 0, 0
	for r.notes = r.notes[:0]; r.err == nil && total < len(dst) && text < 1<<19 && (total == 0 || r.in.IsFile()); {
		var n int
		if n, r.err = r.samples.Read(dst[total:]); n > 0 {
			text += r.collectNotes(total / r.format.Channels)
			total += n
		}
	}
	if total > 0 {
		return total, nil
	}
	return 0, r.err
}

// ReadAll reads the rest of the signal into memory.
func (r *Reader) ReadAll() ([]float64, error) {
	var all []float64
	var notes []codec.Note
	defer func() { r.notes = notes }()
	for buf := make([]float64, 8*codec.MaxChannels); ; {
		n, err := r.Read(buf)
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		notes, _ = appendNotes(notes, r.notes, len(all)/r.format.Channels)
		all = append(all, buf[:n]...)
	}
}

// Close closes the file that [Open] opened. After [NewReader] it does nothing.
func (r *Reader) Close() error {
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

// Names returns a name for each channel of f: a table's column names, a
// recording's labels, or else time, ch1, ch2 and so on.
func Names(f codec.Format) []string {
	o, _ := origin.Of(f)
	if o.Recording != nil {
		return o.Recording.Labels()
	}
	if o.Table == nil {
		o.Table = csvfile.NewLayout(make([]string, f.Channels), f.Timed)
	}
	return o.Table.Names()
}
