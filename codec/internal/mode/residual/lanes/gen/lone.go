package main

import . "github.com/nutc/nutc/internal/dev/simd"

// lone writes the step of one track. The quantiser is scalar, and the stages go a quad at a time.
//
// Two sums run from stage to stage, the forward error and the forecast, and they must be
// added in the order of step.go. So those stay scalar too. All else waits only for them.
func (v variant) lone() {
	l, one := Param("l"), FirstLanes(1)
	s := step{variant: v, state: one.Of(l), sample: one.Of(Param("s")), index: Param("s").Field("Index")}
	if v.follows {
		s.leader = one.Of(Param("leader"))
	}
	Comment("predict and quantise")
	residual, centred := s.quantise()
	Comment("weigh")
	decay := s.weigh(residual).Broadcast(Quad)

	Comment("adapt")
	forward, before := newForwardError(centred), centred.Broadcast(Quad).Variable()
	forecast := Fill(Float32, 1, Const(0)).Variable()
	order := l.Field("Order").Int()
	ForLanes(order, Quad, func(at LaneGroup) {
		stages := at.Of(l)
		delayed := stages.Load("backward")
		forwards := forward.through(delayed.Mul(stages.Load("reflection")))
		reflection := reflect(stages, forwards, delayed, decay)
		after := delayed.Sub(reflection.Mul(forwards))
		backward := after.Slide(before)
		before.Set(after)
		stages.Store("reflection", reflection)
		stages.Store("backward", backward)

		terms := reflection.Mul(backward).Variable()
		If(order.Less(at.End()), func() { // stages past the order run, but do not count
			left := l.Field("Order").LowHalf().Load(1).Broadcast(Quad).And(Const(Quad - 1))
			terms.Set(terms.And(left.Greater(Pattern{0, 1, 2, 3}).As(Float32)))
		})
		for i := range Quad {
			forecast.Set(forecast.Add(terms.Lane(i)))
		}
	})
	s.state.Store("forecast", forecast)
}

// A forwardError is a variable that goes from quad to quad. Where a register is one quad,
// as in NEON, it is the last lane of one, since moving scalars in and out is slow there.
type forwardError struct{ Vector }

func newForwardError(sample Vector) forwardError {
	if Lanes(Float32) == Quad {
		sample = sample.Broadcast(Quad)
	}
	return forwardError{sample.Variable()}
}

// through takes away each stage's part in turn, and returns what each stage was given.
func (f forwardError) through(taken Vector) (given Vector) {
	left := f.Vector
	if f.Len() == Quad { // each round makes one more lane right
		for range Quad {
			given = left.Slide(f.Vector)
			left = given.Sub(taken)
		}
	} else {
		var lanes []Vector
		for i := range Quad {
			lanes, left = append(lanes, left), left.Sub(taken.Lane(i))
		}
		given = Join(lanes...)
	}
	f.Set(left)
	return given
}
