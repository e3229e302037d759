package delta

// An Advisor improves on a model's guesses and odds, at a price in CPU time. For each
// index it gets a call of Forecast, then Odds and Answer for each question, and then
// Observe.
type Advisor interface {
	// Forecast returns the index to expect, within ±2⁴⁰. Others holds the moves of the
	// earlier channels.
	Forecast(hint int64, others [][]int64, frame int) float64
	// Odds returns how many slots the answer no has. The question is whether the index
	// is among yes, given that it is among all, and odds is the model's own binary
	// logarithm of the odds on that. Neither span counts index 0, except in question 0,
	// where all does.
	Odds(question int, yes, all Span, odds float64) (slotsOfNo uint32)
	Answer(yes bool)
	Observe(index int64)
	Clone() Advisor
}

// Questions is how many kinds of question there are.
const Questions = questions

// A Span is the indexes From one To another, both included.
type Span struct{ From, To int64 }

// far is beyond any index that an encoder sends with an advisor.
const far = 1 << 42

var anywhere = Span{-far, far}

// beyond returns the indexes that lie from near to most away from an origin, one way.
func beyond(origin, way, near, most int64) Span {
	if way < 0 {
		return Span{origin - most, origin - near}
	}
	return Span{origin + near, origin + most}
}

// withDigits returns the indexes whose distance from an origin, one way, has from
// fewest to most binary digits after its first.
func withDigits(origin, way int64, fewest, most int) Span {
	return beyond(origin, way, 1<<min(fewest, 41), 2<<min(most, 41)-1)
}

// An advice is what an advisor is told of the next question.
type advice struct {
	question int
	yes, all Span
}

// about describes a question that is asked of every index that is left.
func (w *ballot) about(question int, yes Span) {
	if w.advisor != nil {
		w.advice = advice{question, yes, anywhere}
	}
}
