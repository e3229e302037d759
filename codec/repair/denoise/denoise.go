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
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/predictor/statespace"
)

// A Method is a smoother.
type Method string

// The methods.
const (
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
	// Check tests the model on each window.
	Check bool
}

// A Smoother takes frames and passes them on, at most a window later.
type Smoother struct {
	options  Options
	format   codec.Format
	channels []*Channel
	emit     func(before, after []float64) error

	start  int64     // the frame at which the window starts
	before []float64 // the window's samples so far
	after  []float64
	tail   []float64 // the last window's estimate of the overlap
	uneven bool
}

// New returns a smoother that calls emit with each run of frames, as it came
// and as smoothed. emit may change after, and must keep neither.
func New(f codec.Format, o Options, emit func(before, after []float64) error) *Smoother {
	o.Window = cmp.Or(o.Window, min(usualWindow, MaxWindowSamples/f.Channels))
	s := &Smoother{options: o, format: f, emit: emit}
	for _, index := range o.Channels {
		s.channels = append(s.channels, &Channel{Index: index})
	}
	return s
}

// Write takes whole frames.
func (s *Smoother) Write(samples []float64) error {
	size := s.options.Window * s.format.Channels
	for len(samples) > 0 {
		if len(s.before) == size { // only now is it known not to be the last
			if err := s.flush(s.options.Window / 4); err != nil {
				return err
			}
		}
		n := min(len(samples), size-len(s.before))
		s.before, samples = append(s.before, samples[:n]...), samples[n:]
	}
	return nil
}

// Close smooths and passes on what remains.
func (s *Smoother) Close() error {
	if len(s.before) == 0 {
		return nil
	}
	return s.flush(0)
}

// Channels says what has been done to each of the channels to smooth.
func (s *Smoother) Channels() []*Channel { return s.channels }

// Uneven reports whether the time channel has a step that is over half as long
// again as the mean, or under half of it. Only the splines allow for that.
func (s *Smoother) Uneven() bool { return s.uneven }

// flush smooths the window and emits it, except for an overlap with the next.
func (s *Smoother) flush(overlap int) error {
	width := s.format.Channels
	w := window{Options: &s.options, start: s.start}
	if s.format.Timed {
		w.setTimes(s.column(0))
		s.uneven = s.uneven || w.uneven()
	}
	if s.options.Input != nil {
		w.input = s.column(*s.options.Input)
	}

	s.after = append(s.after[:0], s.before...)
	frames := len(s.before) / width
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), 4)) // each takes several megabytes
	for _, c := range s.channels {
		group.Go(func() error {
			measured := s.column(c.Index)
			estimate, err := w.smooth(measured, c)
			for i, x := range estimate {
				at := i*width + c.Index
				if at < len(s.tail) {
					x = fade(s.tail[at], x, float64(i)/float64(len(s.tail)/width))
				}
				if s.after[at] = x; i < frames-overlap {
					c.count(measured[i], x)
				}
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return fmt.Errorf("in samples %d to %d: %w", s.start, s.start+int64(frames)-1, err)
	}

	done := (frames - overlap) * width
	s.tail = append(s.tail[:0], s.after[done:]...)
	err := s.emit(s.before[:done], s.after[:done])
	s.before, s.start = slices.Delete(s.before, 0, done), s.start+int64(frames-overlap)
	return err
}

func (s *Smoother) column(channel int) []float64 {
	column := make([]float64, len(s.before)/s.format.Channels)
	for i := range column {
		column[i] = s.before[i*s.format.Channels+channel]
	}
	return column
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
