package fill

import (
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
	"github.com/nutc/nutc/codec/repair/internal/rows"
)

// A Tally is what was done to one channel. It is repair.FillStats' element.
type Tally struct {
	Known, Filled, Guessed, Declipped, Skipped, Unfilled int64
	Gaps, LongestGap                                     int64
}

// A series is what one sensor's frames take from each chunk to the next.
type series struct {
	engine gaps.Engine
	frames int64 // before the chunk
	tracks []track

	time, firstStep float64
}

// A track follows one channel of a series.
type track struct {
	declip  Declipper
	missing int      // how many frames in a row were, just before the chunk
	filled  [2]int64 // the start and end of the latest run of estimates
}

// fillSeries writes the estimates of one series to out, which holds the chunk.
func (f *Filler) fillSeries(s rows.Series, chunk gaps.Span, out *rows.Buffer) {
	keep := gaps.Span{Start: s.Before(chunk.Start), End: s.Before(chunk.End)}
	if keep.Len() == 0 {
		return
	}
	state := f.series[s.Name]
	if state == nil {
		state = &series{engine: f.job.Engine(), tracks: make([]track, f.in.Width)}
		f.series[s.Name] = state
	}
	defer func() { state.frames += int64(keep.Len()) }()
	if f.job.Format.Timed {
		f.checkTimes(s, state, keep)
	}
	var channels []int
	var wanted [][]gaps.Span
	for _, channel := range f.job.Channels {
		if spans := f.survey(s, &state.tracks[channel], channel, keep); len(spans) > 0 || f.job.Pace.Chunk == 0 {
			channels, wanted = append(channels, channel), append(wanted, spans)
		}
	}
	if len(channels) == 0 && f.job.Declip == nil {
		return
	}

	w := f.window(s, chunk, keep)
	w.First = state.frames - int64(keep.Start)
	put := func(channel int, e gaps.Estimate) {
		e.Value = f.job.Settle(channel, e.Value)
		out.Frame(s.Frame(e.At) - chunk.Start)[channel] = e.Value
		if f.job.Report != nil {
			e.Low, e.High = f.job.Settle(channel, e.Low), f.job.Settle(channel, e.High)
			f.made = append(f.made, made{s.Frame(e.At)*f.in.Width + channel, e})
		}
	}
	if f.job.Declip != nil {
		f.declip(state, w, put)
	}
	for i, estimates := range state.engine.Fill(w, channels) {
		spans, channel := wanted[i], channels[i]
		for _, e := range estimates {
			for len(spans) > 0 && spans[0].End <= e.At {
				spans = spans[1:]
			}
			if len(spans) > 0 && spans[0].Start <= e.At && !math.IsNaN(e.Value) {
				put(channel, e)
				f.Tallies[channel].count(&state.tracks[channel], w.First+int64(e.At), e.Guess)
			}
		}
	}
}

func (f *Filler) window(s rows.Series, chunk, keep gaps.Span) *gaps.Window {
	end := min(chunk.End+f.job.Pace.Margin, f.in.Frames())
	w := &gaps.Window{
		Table: f.job.Format.Encoding == codec.Table, Timed: f.job.Format.Timed,
		Keep: keep, Last: f.err != nil, Intervals: f.job.Report != nil,
	}
	for channel := range f.in.Width {
		column := s.Column(channel, 0, s.Before(end))
		for t, x := range column {
			if !gaps.Usable(x) {
				column[t] = math.NaN()
			}
		}
		w.Columns = append(w.Columns, column)
	}
	return w
}

func (f *Filler) declip(state *series, w *gaps.Window, put func(int, gaps.Estimate)) {
	for _, channel := range f.job.Channels {
		t := &state.tracks[channel]
		if t.declip == nil {
			t.declip = f.job.Declip()
		}
		for _, e := range t.declip(w.Columns[channel]) {
			if e.At >= w.Keep.Start && e.At < w.Keep.End {
				put(channel, e)
				f.Tallies[channel].Declipped++
			}
		}
	}
}

// survey returns the samples of a channel to fill. It counts them as unfilled
// until they have an estimate.
func (f *Filler) survey(s rows.Series, track *track, channel int, keep gaps.Span) (wanted []gaps.Span) {
	tally, frames := &f.Tallies[channel], s.Len()
	for t := keep.Start; t < keep.End; {
		if x := s.At(t, channel); !math.IsNaN(x) {
			if gaps.Usable(x) {
				tally.Known++
			}
			track.missing = 0
			t++
			continue
		}
		end := t
		for end < frames && math.IsNaN(s.At(end, channel)) {
			end++
		}
		tooLong := f.job.MaxGap > 0 && track.missing+end-t > f.job.MaxGap
		end = min(end, keep.End)
		track.missing = min(track.missing+end-t, f.job.MaxGap+1)
		for ; t < end; t++ {
			if tooLong || !f.chosen[s.Frame(t)] {
				tally.Skipped++
				continue
			}
			if tally.Unfilled++; len(wanted) == 0 || wanted[len(wanted)-1].End < t {
				wanted = append(wanted, gaps.Span{Start: t})
			}
			wanted[len(wanted)-1].End = t + 1
		}
	}
	return wanted
}

func (t *Tally) count(track *track, frame int64, guess bool) {
	if frame != track.filled[1] || frame == 0 {
		track.filled[0] = frame
		t.Gaps++
	}
	track.filled[1] = frame + 1
	t.Filled, t.Unfilled, t.LongestGap = t.Filled+1, t.Unfilled-1, max(t.LongestGap, frame+1-track.filled[0])
	if guess {
		t.Guessed++
	}
}

// checkTimes notes a step of time that is far from the first.
func (f *Filler) checkTimes(s rows.Series, state *series, keep gaps.Span) {
	for t := keep.Start; t < keep.End; t++ {
		step, frame := s.At(t, 0)-state.time, state.frames+int64(t-keep.Start)
		if frame == 1 {
			state.firstStep = step
		}
		f.Uneven = f.Uneven || frame > 1 && math.Abs(step-state.firstStep) > 0.6*math.Abs(state.firstStep)
		state.time = s.At(t, 0)
	}
}
