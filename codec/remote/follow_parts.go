package remote

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// parts returns those of the call's stream, and not of an earlier one of its name.
func (c *followCall) parts() []part {
	if p, _ := c.folder.progress(c.key); p.To == 0 && c.folder.owns(c.key) {
		return nil
	}
	return c.folder.parts(c.name)
}

// frameAt returns the frame that a steady stream had reached at some later time.
func (p part) frameAt(when time.Time, rate float64) int64 {
	return p.start + int64(min(when.Sub(p.began).Seconds()*rate, 1<<60))
}

// sendParts sends what the follower lacks before a frame, as far as parts still hold it.
func (c *followCall) sendParts(before int64) error {
	if c.next >= before {
		return nil
	}
	parts := c.parts()
	for i, p := range parts {
		if p.start >= before || i+1 < len(parts) && parts[i+1].start <= c.next {
			continue
		}
		source, err := c.openPart(p)
		if err == nil {
			err = errors.Join(c.sendPart(p, source), source.Close())
		}
		if errors.Is(err, errLinkLost) {
			return errLinkLost
		} else if err != nil { // which leaves a gap, as a part that has been moved away does
			c.options.Logger.Warn("cannot show a follower a part", "file", p.file, "cause", err)
		}
	}
	return nil
}

// sendPart codes a part's samples again, exactly.
func (c *followCall) sendPart(p part, source *partReader) error {
	f := source.Format()
	if c.format.Channels == 0 {
		c.format = f
	}
	if f.Channels != c.format.Channels || f.Encoding != c.format.Encoding || f.Bits != c.format.Bits ||
		f.Encoding == codec.Table && !bytes.Equal(f.Metadata, c.format.Metadata) {
		return errors.New("it does not have the stream's format")
	}
	f.Rate, f.Metadata = c.format.Rate, c.format.Metadata
	encoder, err := codec.NewPacketEncoder(f, codec.Options{Target: codec.Lossless()})
	if err != nil {
		return err
	}
	samples, started := make([]float64, max(1, 4096/f.Channels)*f.Channels), false
	for frame := p.start; ; {
		n, err := source.Read(samples)
		// Channels of different rates can be coded only from the start of their cycle.
		if end := frame + int64(n/f.Channels); n > 0 && (end > c.next || f.Rates != nil) {
			if !started {
				if started = true; c.section(encoder.Header(), frame) != nil {
					return errLinkLost
				}
			}
			encoder.Annotate(source.Notes())
			packet, err := encoder.Encode(nil, samples[:n])
			if err == nil {
				c.next, err = max(c.next, end), c.add(packet)
			}
			if err != nil {
				return err
			}
		}
		if frame += int64(n / f.Channels); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := c.keepAlive(); err != nil {
			return err
		}
	}
}

// A partReader reads a part, whatever kind of file it has become.
type partReader struct {
	signalReader
	file *os.File
}

type signalReader interface {
	Format() codec.Format
	Read(dst []float64) (int, error)
	Notes() []codec.Note
}

func (c *followCall) openPart(p part) (r *partReader, err error) {
	r = new(partReader)
	if r.file, err = c.folder.root.Open(p.file); err != nil {
		return nil, err
	}
	if filepath.Ext(p.file) == ".nutc" {
		r.signalReader, err = codec.NewDecoder(r.file, codec.DecoderOptions{Threads: 1})
	} else {
		options := signalfile.ReadOptions{Path: r.file.Name()}
		if format := c.format; format.Channels > 0 {
			format.Notes = true // without which no table is read as another was
			options.Continues = &format
		}
		r.signalReader, err = signalfile.NewReader(r.file, options)
	}
	if err != nil {
		return nil, errors.Join(err, r.file.Close())
	}
	return r, nil
}

func (r *partReader) Close() (err error) {
	if closer, ok := r.signalReader.(io.Closer); ok {
		err = closer.Close()
	}
	return errors.Join(err, r.file.Close())
}
