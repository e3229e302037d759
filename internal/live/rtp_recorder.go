package live

import (
	"cmp"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/codec/rtp"
)

// A Recorder takes RTP streams to an [Output], and reports what each has lost.
type Recorder struct {
	out *Output

	mu          sync.Mutex
	lastPackets map[string]time.Time
	resumed     int64
	lossy       bool
}

// NewRecorder returns a recorder whose Accept is for [rtp.ReceiverOptions].
func NewRecorder(out *Output) *Recorder {
	return &Recorder{out: out, lastPackets: map[string]time.Time{}}
}

// Prepare makes the output's folder, so that a fault there shows before any stream.
func (r *Recorder) Prepare() error {
	if r.out.Dir == "" {
		return nil
	}
	return os.MkdirAll(filepath.Join(r.out.Dir, claimsFolder), 0o777)
}

// Whole reports whether every stream so far came from its start to its end, with
// nothing concealed.
func (r *Recorder) Whole() bool { return locked(r, func() bool { return !r.lossy }) }

func locked[T bool | int64 | map[string]time.Time](r *Recorder, get func() T) T {
	r.mu.Lock()
	defer r.mu.Unlock()
	return get()
}

func (r *Recorder) update(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

// A recording is one stream on its way to the output. Its frames count from the
// output's first.
type recording struct {
	*Recorder
	stream  remote.Stream
	log     *slog.Logger
	journal *journal // nil if there is only a pipe

	started      bool
	origin       int64 // the sender's number for frame 0
	exact, given int64 // where the last packet ended, and the last span
}

// Accept starts a stream, or goes on with one that an earlier receiver left.
func (r *Recorder) Accept(s rtp.Stream) (_ rtp.Sink, err error) {
	c := &recording{Recorder: r, stream: remote.Stream{Name: s.Name, Format: s.Format}}
	if r.out.Dir == "" {
		err = r.out.Accept(c.stream)
	} else if c.journal, err = openJournal(r.out, s); err == nil {
		c.stream = c.journal.stream
		c.started, c.origin, c.exact, c.given = c.journal.resumed, c.journal.origin, c.journal.frames, c.journal.frames
	}
	if err != nil {
		return nil, err
	}
	c.log = r.out.Log.With("stream", c.stream.Name)
	switch {
	case c.started:
		r.update(func() { r.resumed++ })
		c.log.Info("resumed", "frame", c.exact)
	case c.stream.Name != s.Name:
		c.log.Warn("started under another name, since its own is taken", "asked", s.Name)
	default:
		c.log.Info("started")
	}
	return c, nil
}

func (c *recording) Write(s rtp.Span) error {
	if !c.started {
		if c.started, c.origin = true, s.Frame; c.origin > 0 {
			c.lose("joined late: the output starts at this frame of the sender's", "frame", c.origin, "seconds", c.seconds(c.origin))
		}
		if err := c.journal.claim(c.origin); err != nil {
			return err
		}
	}
	frame := s.Frame - c.origin
	end := frame + int64(len(s.Samples)/c.stream.Format.Channels)
	if c.given = max(c.given, end); !s.Concealed && frame >= c.exact {
		c.listConcealed(frame)
		c.exact = end
		c.update(func() { c.lastPackets[c.stream.Name] = time.Now() })
		if err := c.journal.append(frame, s.Packet); err != nil {
			return err
		}
	}
	if c.out.Pipe == nil {
		return nil
	}
	annotated := c.stream
	annotated.Notes = s.Notes
	return c.out.Deliver(annotated, s.Frame, s.Samples)
}

func (c *recording) seconds(frames int64) float64 { return float64(frames) / c.stream.Format.Rate }

// listConcealed reports any frames between the last packet and a later frame.
func (c *recording) listConcealed(end int64) {
	if end > c.exact {
		c.lose("concealed", "frame", c.exact, "frames", end-c.exact, "from_s", c.seconds(c.exact), "to_s", c.seconds(end))
	}
}

func (c *recording) lose(message string, attributes ...any) {
	c.log.Warn(message, attributes...)
	c.update(func() { c.lossy = true })
}

func (c *recording) Close(r rtp.Report) (err error) {
	defer c.update(func() { delete(c.lastPackets, c.stream.Name) })
	if !c.started && !r.Ended {
		return errors.Join(errors.New("none of its packets arrived"), c.journal.close(), c.journal.remove())
	}
	if c.listConcealed(c.given); !r.Ended {
		c.lose("its end was not heard, so more may have been sent", "frames", c.given)
	}
	c.log.Info("finished", "frames", c.given, "packets", r.Packets, "bytes", r.PayloadBytes, "lost", r.Lost, "recovered", r.Recovered, "late", r.Late,
		"duplicates", r.Duplicates, "concealed_frames", r.ConcealedFrames)
	if c.out.Pipe != nil { // a stream with no samples has yet to write its header
		err = cmp.Or(c.out.Deliver(c.stream, 0, nil), c.out.EndLive())
	}
	if c.journal == nil {
		return err
	}
	gaps, finishErr := c.journal.finish(c.given, r.Ended)
	c.update(func() { c.lossy = c.lossy || gaps })
	return errors.Join(err, finishErr)
}
