// Package denoise runs the smoothers of package smooth over a signal of any
// length and any number of channels, in constant memory.
//
// The signal is cut into windows that overlap by a quarter. Each is smoothed on
// its own, and the two estimates of an overlap are faded into each other. So the
// stiffness or fitted model also follows a signal that changes its character.
package denoise

import (
	"cmp"
	"fmt"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/rows"
	"github.com/nutc/nutc/predictor/smooth"
	"github.com/nutc/nutc/predictor/statespace"
)

// A Method is a smoother.
type Method string

// The methods.
const (
	Auto     Method = "auto"
	Local    Method = "local"
	Spline   Method = "spline"
	RTS      Method = "rts"
	Modified Method = "modified"
)

// Kalman reports whether the method has a state-space model.
func (m Method) Kalman() bool { return m == RTS || m == Modified }

const (
	// MinWindow is the shortest window, in frames.
	MinWindow = 64
	// MaxWindowSamples is the most samples in a window, over all channels.
	MaxWindowSamples = 1 << 21

	usualWindow = 1 << 14 // frames
)

// Options say what to smooth, and how.
type Options struct {
	Method Method
	// Channels are those to smooth. The others are passed on as they are.
	Channels []int
	// Window is in frames, or 0 for the usual length.
	Window int
	// Fill puts estimates in place of missing samples.
	Fill bool

	// Stiffness is the Spline method's, or 0 to choose it.
	Stiffness float64
	// Sections are the frames at which the Local method's sections start, in
	// rising order, or nil to find them.
	Sections []int64

	// Model is the Kalman methods', or nil to fit one of at most the given Order.
	Model *statespace.Model
	Order int
	// Input is the channel that holds the model's input, if it has one.
	Input *int
	// Check, if set, is given a test of the model on each window.
	Check func(channel int, r smooth.Report)

	// Settle turns an estimate into a sample that the format can hold.
	Settle func(channel int, x float64) float64
}

// A Smoother is a reader of the smoothed signal.
type Smoother struct {
	*rows.Stage
	// Tallies are in the order of [Options.Channels].
	Tallies []Tally
	// Uneven says that a step of time was over half as long again as the mean, or
	// under half of it. Only the splines allow for that.
	Uneven bool

	options Options
	format  codec.Format
	source  rows.Reader
	err     error // what ended it

	start int64       // the frame at which the window starts
	in    rows.Buffer // the window, and a frame more to show that it is not the last
	after []float64
	tail  []float64 // the last window's estimate of the overlap
}

// New returns a smoother that reads from source.
func New(source rows.Reader, f codec.Format, o Options) *Smoother {
	o.Window = cmp.Or(o.Window, min(usualWindow, MaxWindowSamples/f.Channels))
	s := &Smoother{options: o, format: f, source: source, in: rows.Buffer{Width: f.Channels}}
	for _, channel := range o.Channels {
		s.Tallies = append(s.Tallies, Tally{Channel: channel})
	}
	s.Stage = rows.NewStage(f.Channels, s.next)
	return s
}

// next smooths a window and passes it on, except for an overlap with the next.
func (s *Smoother) next(out *rows.Buffer) error {
	for size := s.options.Window + 1; s.err == nil && (!s.in.Full(size) || len(s.in.Samples) < 2*len(s.tail)); {
		s.err = s.in.Load(s.source, size)
	}
	width, frames := s.in.Width, min(s.in.Frames(), s.options.Window)
	done, last := frames, s.err != nil && frames == s.in.Frames()
	if !last {
		done -= frames / 4
	}
	s.after = append(s.after[:0], s.in.Samples[:frames*width]...)
	for _, series := range s.in.Split(s.format.Series) {
		if err := s.smooth(series, frames, done); err != nil {
			return fmt.Errorf("in samples %d to %d: %w", s.start, s.start+int64(frames)-1, err)
		}
	}
	out.Copy(&s.in, 0, done)
	for i, x := range s.after[:done*width] {
		if x != out.Samples[i] && !math.IsNaN(x) {
			out.Samples[i] = s.options.Settle(i%width, x)
		}
	}
	s.tail = append(s.tail[:0], s.after[done*width:]...)
	s.in.Drop(done)
	if s.start += int64(done); last {
		return s.err
	}
	return nil
}

// smooth estimates one series in the window's frames, of which done are final.
func (s *Smoother) smooth(series rows.Series, frames, done int) error {
	n, width := series.Before(frames), s.in.Width
	w := window{Options: &s.options, first: s.start == 0}
	for _, frame := range s.options.Sections {
		if at := series.Before(int(min(max(frame-s.start, 0), int64(frames)))); at > 0 && at < n {
			w.sections = append(w.sections, at)
		}
	}
	if s.format.Timed {
		w.setTimes(series.Column(0, 0, n))
		s.Uneven = s.Uneven || w.uneven()
	}
	if s.options.Input != nil {
		w.input = series.Column(*s.options.Input, 0, n)
	}

	results := make([]result, len(s.Tallies))
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), 4)) // each takes several megabytes
	for k := range s.Tallies {
		group.Go(func() error {
			tally := &s.Tallies[k]
			measured := series.Column(tally.Channel, 0, n)
			estimate, err := w.smooth(measured, &results[k])
			for i, x := range estimate {
				frame := series.Frame(i)
				at := frame*width + tally.Channel
				if at < len(s.tail) {
					x = fade(s.tail[at], x, float64(frame)/float64(len(s.tail)/width))
				}
				if s.after[at] = x; frame < done {
					tally.count(measured[i], x, results[k].sparse)
				}
			}
			return err
		})
	}
	err := group.Wait()
	for k, r := range results {
		if r.report != nil && err == nil {
			for _, band := range bands(r.report) {
				band.Start = int(s.start) + series.Frame(band.Start)
			}
			s.options.Check(s.Tallies[k].Channel, *r.report)
		}
	}
	return err
}

// fade blends two windows' estimates at a place from 0 to 1 in their overlap. It
// leaves out the outer quarters, where one of them is near its edge.
func fade(earlier, later, place float64) float64 {
	switch {
	case math.IsNaN(later) || earlier == later:
		return earlier
	case math.IsNaN(earlier):
		return later
	}
	half := (later/2 - earlier/2) * min(max(2*place-0.5, 0), 1) // the whole difference may overflow
	return earlier + half + half
}
