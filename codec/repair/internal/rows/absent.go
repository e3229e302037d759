package rows

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
)

const (
	// MaxAbsent is the most rows that are put back in one place. A longer jump is
	// more likely a wrong clock than an outage.
	MaxAbsent = 1 << 22
	// The usual step is judged from at most surveyFrames frames at a time, or
	// surveySamples samples.
	surveyFrames  = 1 << 14
	surveySamples = 1 << 19
	// A step is usual within this share of the typical one.
	stepTolerance = 0.25
	batchFrames   = 1024
)

// An Adder puts back the rows that a logger skipped, with every sample missing
// but the time. Each series is judged by its own usual step.
type Adder struct {
	*Stage
	// Added counts rows.
	Added int64

	source Reader
	long   bool
	round  func(time float64) float64
	skip   bool

	in          Buffer
	err         error
	next, ready int             // the frames of in that have been passed on, and that may be
	outages     map[int]*outage // by the frame before each
	open        []*outage       // those that have begun
}

// An outage is the rows that are absent between two frames.
type outage struct {
	to           int          // the second of them
	notes        []codec.Note // that they share
	start, step  float64
	added, count int
}

func (o *outage) time() float64 { return o.start + float64(o.added+1)*o.step }

// before reports whether the next row comes before a time, whichever way times run.
func (o *outage) before(time float64) bool { return (time-o.time())*o.step > 0 }

// NewAdder reads a timed table. round brings a time to its column's resolution.
// A jump of more than [MaxAbsent] rows is an error, unless skip leaves it as it is.
func NewAdder(source Reader, width int, long, skip bool, round func(time float64) float64) *Adder {
	a := &Adder{source: source, long: long, skip: skip, round: round, in: Buffer{Width: width}}
	a.Stage = NewStage(width, a.batch)
	return a
}

func (a *Adder) batch(out *Buffer) error {
	if a.next == a.ready {
		if a.err != nil {
			return a.err
		}
		if err := a.survey(); err != nil {
			return err
		}
	}
	for a.next < a.ready && !out.Full(batchFrames) {
		if o := a.due(); o != nil {
			a.add(out, o)
			continue
		}
		out.Copy(&a.in, a.next, a.next+1)
		if o := a.outages[a.next]; o != nil {
			a.open = append(a.open, o)
		}
		a.next++
	}
	return nil
}

// due returns an outage whose next row belongs before the next frame, if any
// does. Where series take turns, that keeps the table in order of time.
func (a *Adder) due() (first *outage) {
	now := a.in.Frame(a.next)[0]
	for _, o := range a.open {
		if (o.to == a.next || o.before(now)) && (first == nil || o.before(first.time())) {
			first = o
		}
	}
	return first
}

// add writes an outage's next row.
func (a *Adder) add(out *Buffer, o *outage) {
	out.note(o.notes, out.Frames())
	out.Samples = append(out.Samples, a.round(o.time()))
	for range out.Width - 1 {
		out.Samples = append(out.Samples, math.NaN())
	}
	a.Added++
	if o.added++; o.added == o.count {
		a.open = slices.DeleteFunc(a.open, func(other *outage) bool { return other == o })
	}
}

// sharedNotes returns the text that two frames agree on, as notes of frame 0.
func (b *Buffer) sharedNotes(first, second int) (shared []codec.Note) {
	others := b.NotesOf(second, second+1)
	for _, note := range b.NotesOf(first, first+1) {
		if note.Frame = second; slices.Contains(others, note) {
			shared = append(shared, codec.Note{Key: note.Key, Text: note.Text})
		}
	}
	return shared
}

// survey reads on, and finds the outages that start in the frames to come. The
// second half of the buffer waits for the next survey, and only shows what follows.
func (a *Adder) survey() error {
	a.in.Drop(a.next)
	for _, o := range a.open {
		o.to -= a.next
	}
	for frames := min(surveyFrames, surveySamples/a.in.Width); a.err == nil && !a.in.Full(frames); {
		a.err = a.in.Load(a.source, frames)
	}
	a.next, a.ready, a.outages = 0, a.in.Frames(), map[int]*outage{}
	if a.err == nil {
		a.ready /= 2
	}
	for _, s := range a.in.Split(a.long) {
		times := s.Column(0, 0, s.Len())
		usual, regular := usualStep(times)
		for i := 0; regular && i+1 < len(times) && s.Frame(i) < a.ready; i++ {
			count := absent(times, i, usual)
			if count > MaxAbsent && !a.skip {
				return fmt.Errorf("the time jumps by %.0f of its usual steps, and at most %d rows are added in one place: "+
					"mend the clock, or set a longest gap to leave the jump as it is", count+1, MaxAbsent)
			}
			if count >= 1 && count <= MaxAbsent {
				a.outages[s.Frame(i)] = &outage{
					to: s.Frame(i + 1), notes: a.in.sharedNotes(s.Frame(i), s.Frame(i+1)),
					start: times[i], step: (times[i+1] - times[i]) / (count + 1), count: int(count),
				}
			}
		}
	}
	return nil
}

// absent returns how many rows are wanting after times[i]. A row that was merely
// late or early leaves a short step beside the long one, and none is.
func absent(times []float64, i int, usual float64) float64 {
	steps := (times[i+1] - times[i]) / usual
	for _, j := range []int{i - 1, i + 1} {
		if j >= 0 && j+1 < len(times) {
			if beside := (times[j+1] - times[j]) / usual; beside >= 0 && beside < 1-stepTolerance && steps+beside < 2.5 {
				return 0
			}
		}
	}
	return math.Round(steps) - 1
}

// usualStep returns the step that most of the times take, and whether there is one.
func usualStep(times []float64) (usual float64, regular bool) {
	var steps []float64
	for i := 1; i < len(times); i++ {
		if step := times[i] - times[i-1]; step != 0 && math.Abs(step) <= math.MaxFloat64 {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 {
		return math.NaN(), true
	}
	slices.SortFunc(steps, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	// A logger that skips many rows has its step below the median.
	for _, candidate := range []float64{steps[(len(steps)-1)/4], steps[(len(steps)-1)/2]} {
		var sum, single, whole float64
		for _, step := range steps {
			if multiple := math.Round(step / candidate); multiple >= 1 && math.Abs(step/candidate-multiple) <= stepTolerance {
				if whole++; multiple == 1 {
					sum, single = sum+step, single+1
				}
			}
		}
		if n := float64(len(steps)); single >= n/2 || single >= n/4 && whole >= 0.9*n {
			return sum / single, true
		}
	}
	return math.NaN(), false
}
