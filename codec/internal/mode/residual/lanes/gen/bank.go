package main

import . "github.com/nutc/nutc/internal/dev/simd"

// bank writes the step of many tracks, in three passes over the lanes. Each pass is a chain
// of dependent operations, so it works on several registers at once.
func (v variant) bank() {
	b, row, indexes := Param("b"), Param("row"), Param("indexes")
	var leader Pointer
	if v.follows {
		leader = Param("leader")
	}
	lanes, n := b.Field("lanes").Int(), 2*Lanes(Float32)
	stepAt := func(at LaneGroup) step { return v.stepAt(at, b, row, indexes, leader) }

	Comment("predict and quantise")
	ForLanes(lanes, n, func(at LaneGroup) {
		s := stepAt(at)
		_, centred := s.quantise()
		s.state.Store("centred", centred)
	})
	Comment("weigh")
	ForLanes(lanes, n, func(at LaneGroup) {
		s := stepAt(at)
		if v.encodes {
			at.Of(indexes).Store("Scale", s.state.Load("scale").Or(s.sample.Load("Absent")))
		}
		s.state.Store("decay", s.weigh(s.sample.Load("residual")))
	})
	Comment("adapt")
	ForLanes(lanes, n, func(at LaneGroup) { adapt(at, b) })
}

func (v variant) stepAt(at LaneGroup, b, row, indexes, leader Pointer) step {
	s := step{variant: v, state: at.Of(b), sample: at.Of(row), index: at.Of(indexes).Place("Value")}
	if v.follows {
		s.leader = at.Of(leader)
	}
	return s
}

func adapt(at LaneGroup, b Pointer) {
	state := at.Of(b)
	forward, decay := state.Load("centred").Variable(), state.Load("decay")
	backward, forecast := forward.Variable(), Fill(Float32, state.Len(), Const(0)).Variable()
	eachStage(at, b, func(stage View) {
		delayed := stage.Load("backward")
		stage.Store("backward", backward)
		reflection := reflect(stage, forward, delayed, decay)
		forecast.Set(forecast.Add(reflection.Mul(backward)))
		backward.Set(delayed.Sub(reflection.Mul(forward)))
		forward.Set(forward.Sub(delayed.Mul(stage.Load("reflection"))))
		stage.Store("reflection", reflection)
	})
	state.Store("forecast", forecast)
}

func eachStage(at LaneGroup, b Pointer, body func(stage View)) {
	stage := at.Of(b.Field("stages").At(0))
	For(b.Field("Order").Int(), 1, func(Int) {
		body(stage)
		stage.Advance()
	})
}

// raise keeps a sum that is NaN, as the Go code does.
func raise() {
	b := Param("b")
	ForLanes(NewInt(int(Constant("Width"))), Lanes(Float32), func(at LaneGroup) {
		eachStage(at, b, func(stage View) {
			for _, field := range []string{"sum", "difference"} {
				sums, floor := stage.Load(field), Fill(Float32, stage.Len(), Constant("sumFloor"))
				stage.Store(field, sums.Unless(floor.Greater(sums), floor))
			}
		})
	})
}
