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
	forward, before := centred.Variable(), centred.Broadcast(Quad).Variable()
	forecast := Fill(Float32, 1, Const(0)).Variable()
	order := l.Field("Order").Int()
	ForLanes(order, Quad, func(at LaneGroup) {
		stages := at.Of(l)
		delayed := stages.Load("backward")
		taken, errors := delayed.Mul(stages.Load("reflection")), []Vector{forward}
		for i := range Quad {
			errors = append(errors, errors[i].Sub(taken.Lane(i)))
		}
		forwards := Join(errors[:Quad]...)
		forward.Set(errors[Quad])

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
