package live

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/durable"
)

// measure returns the frames and the bytes up to the end of a journal's last intact
// packet. It fails if the journal is of another stream.
func measure(in io.Reader, header []byte) (frames, size int64, err error) {
	records, err := bitstream.NewReader(in)
	if err != nil {
		return 0, 0, err
	}
	decoder, err := codec.NewPacketDecoder(header)
	if err != nil || !bytes.Equal(records.Header(), header) {
		return 0, 0, errors.New("the journal has another header")
	}
	// Only the packets of the last block need decoding, to learn where it ends.
	var block []bitstream.Record
	for size = records.Offset(); ; size = records.Offset() {
		record, err := records.Next()
		if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
			return 0, 0, err
		} else if err != nil || record.Kind == bitstream.End {
			break
		}
		if record.Payload = bytes.Clone(record.Payload); record.Kind == bitstream.Block {
			block = block[:0]
		}
		block = append(block, record)
	}
	for _, record := range block {
		samples, err := decoder.DecodeAt(nil, record.Position-block[0].Position, record.Payload)
		if err != nil {
			return 0, 0, err
		}
		frames = record.Position + int64(len(samples)/decoder.Format().Channels)
	}
	return frames, size, nil
}

// listPath is where a file in a folder has its concealed ranges listed, if it has any.
func (j *journal) listPath() string {
	if j.out.File != "" {
		return ""
	}
	return j.out.pathOf(j.stream) + ".concealed"
}

var errNoGaps = errors.New("there is nothing to list")

// publish decodes a journal of so many frames into the output file and its list.
func (j *journal) publish(frames int64) (gaps bool, err error) {
	j.stream.Start = j.origin
	writeSignal := func(list io.Writer) error {
		return j.out.publish(j.stream, func(file *os.File, yield func()) error {
			out, err := j.out.newWriter(file, j.stream, false, frames)
			if err != nil {
				return err
			}
			r := replay{out: out, list: list, yield: yield, rate: j.stream.Format.Rate, channels: int64(j.stream.Format.Channels)}
			if err = r.run(j.stream.Path, frames); err == nil {
				err = out.Close()
			}
			gaps = r.gaps
			return err
		})
	}
	if j.listPath() == "" {
		err = writeSignal(io.Discard)
	} else if err = durable.Publish(j.listPath(), false, func(file *os.File) error {
		list := bufio.NewWriter(file)
		fmt.Fprintln(list, "frame,frames,from_s,to_s")
		if err := writeSignal(list); err != nil {
			return err
		} else if !gaps {
			return errNoGaps
		}
		return list.Flush()
	}); errors.Is(err, errNoGaps) {
		err = nil
	}
	return gaps, err
}

// A replay decodes a journal, and conceals its gaps.
type replay struct {
	out      *signalfile.Writer
	list     io.Writer
	yield    func()
	rate     float64
	channels int64

	decoder  *codec.PacketDecoder
	samples  []float64
	position int64
	gaps     bool
}

func (r *replay) run(path string, frames int64) error {
	in, err := os.Open(path)
	if err != nil {
		return err
	}
	defer in.Close() //nolint:errcheck // it is only read
	records, err := bitstream.NewReader(in)
	if err == nil {
		r.decoder, err = codec.NewPacketDecoder(records.Header())
	}
	for err == nil {
		var record bitstream.Record
		if record, err = records.Next(); errors.Is(err, io.EOF) || err == nil && record.Kind == bitstream.End {
			return r.skipTo(frames, 0)
		} else if err == nil {
			err = r.play(record)
		}
	}
	return fmt.Errorf("%s: %w", path, err)
}

func (r *replay) concealable() int64 { return 1 << 16 / r.channels }

func (r *replay) play(record bitstream.Record) error {
	if err := r.skipTo(record.Position, r.concealable()); err != nil {
		return err
	}
	return r.write(r.decoder.DecodeAt(r.samples[:0], record.Position, record.Payload))
}

// skipTo lists the gap up to a frame, and conceals it but for some last frames.
func (r *replay) skipTo(frame, leave int64) (err error) {
	if frame > r.position {
		r.gaps = true
		_, err = fmt.Fprintf(r.list, "%d,%d,%g,%g\n", r.position, frame-r.position, float64(r.position)/r.rate, float64(frame)/r.rate)
	}
	for r.position < frame-leave && err == nil {
		err = r.write(r.decoder.Conceal(r.samples[:0], int(min(frame-leave-r.position, r.concealable()))))
	}
	return err
}

func (r *replay) write(samples []float64, err error) error {
	if err != nil {
		return err
	}
	r.samples, r.position = samples, r.position+int64(len(samples))/r.channels
	r.yield()
	r.out.Annotate(r.decoder.Notes())
	return r.out.Write(samples)
}
