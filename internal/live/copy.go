package live

import (
	"cmp"
	"fmt"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

// A Copy writes a stream that is being followed, as it comes.
type Copy struct {
	Out     *cli.Output
	Kind    signalfile.Kind // empty to follow the stream
	Options signalfile.WriteOptions

	writer *signalfile.Writer
	next   int64
	gaps   bool
}

// Deliver is for [remote.Follow].
func (c *Copy) Deliver(s remote.Stream, frame int64, samples []float64) (err error) {
	if c.writer == nil {
		kind := cmp.Or(c.Kind, naturalKind(s.Format, true))
		if kind != signalfile.CSV {
			if err := c.Out.RefuseTerminal(); err != nil {
				return err
			}
		}
		c.Options.Start, c.next = frame, frame
		if c.writer, err = signalfile.NewWriter(c.Out.File, kind, s.Format, c.Options); err != nil {
			return err
		}
	}
	if frame > c.next {
		c.gaps = true
		cli.Warn(fmt.Sprintf("frames %d to %d are left out, as the receiver no longer has them", c.next, frame-1))
	}
	c.next = frame + int64(len(samples)/s.Format.Channels)
	c.writer.Annotate(s.Notes)
	if err := c.writer.Write(samples); err != nil {
		return err
	}
	return c.writer.Flush()
}

// Close ends the output, if the stream was found. If frames were left out, it returns
// [cli.ErrConcealed].
func (c *Copy) Close() error {
	if c.writer == nil {
		return nil
	}
	if err := c.writer.Close(); err != nil {
		return err
	}
	if err := c.Out.Commit(); err != nil || !c.gaps {
		return err
	}
	return cli.ErrConcealed
}
