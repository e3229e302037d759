package best

// tableSize is how many questions have their odds worked out at once, where there are
// vectors wide enough: the first two, and then three on each side, in turns.
const tableSize = 8

// The questions about one index, with the bell mirrored so that its centre is not negative.
type questions struct {
	bell
	sign   int64   // −1 if it has been mirrored
	width  float64 // of a bin
	mixers *[questionCount]mixer

	// If [tabulated], these are the odds of the usual questions.
	odds struct {
		chance, light, gap [tableSize]float64
		slots              [tableSize]uint32
	}
	// And these are for bisecting the bin that a no to each leaves: the slots of its upper
	// half, and then of the upper half of its lower and of its upper half.
	cuts [3][tableSize]uint32
}

// ask carries the answer to a question about the bin from low to high, and learns from it.
// The question has a place in the table, unless it is too rare.
func (q *questions) ask(w wire, question, place int, answer, low, high int64) int64 {
	var o odds
	if t := &q.odds; tabulated && uint(place) < tableSize {
		o = odds{t.chance[place], t.light[place], t.gap[place], t.slots[place]}
	} else {
		o = q.oddsOf(question, low, high)
	}
	answer = w.flag(answer, o.slots)

	m := &q.mixers[question]
	m.seen++
	miss := (float64(answer) - o.chance) * (0.004 + 1.5/(m.seen+50))
	m.weights[0] += float64(miss)
	m.weights[1] += float64(miss * o.light)
	m.weights[2] += float64(miss * o.gap)
	return answer
}

// oddsOf defines what is in the table.
func (q *questions) oddsOf(question int, low, high int64) odds {
	m, above := &q.mixers[question], tailsAt(q.edge(high))
	if question >= beyondQuestion {
		return m.mix(above, tailsAt(q.edge(low-1)))
	}
	below := tailsAt(-q.edge(low - 1))
	outside := tails{above.light + below.light, above.heavy + below.heavy}
	if question == belowQuestion {
		return m.mix(below, outside)
	}
	return m.mix(outside, tails{1, 1})
}

// A mixer blends the log odds that the two laws give one question. The zero
// value trusts the light-tailed law alone.
type mixer struct {
	weights [3]float64 // of 1, and of the two inputs in [odds]
	seen    float64
}

// The odds of a yes are its chance, and the inputs that a mixer made that from.
type odds struct {
	chance float64
	light  float64 // from the light-tailed law's log odds
	gap    float64 // from how much the other's are higher
	slots  uint32  // of the chance
}

// mix takes an answer whose probability under each law is yes/all.
func (m *mixer) mix(yes, all tails) (o odds) {
	light, heavy := logOdds(yes.light, all.light), logOdds(yes.heavy, all.heavy)
	o.light, o.gap = clamp(light/2, -1, 1), clamp((heavy-light)/2, -2, 2)
	o.chance = logistic(light + m.weights[0] + float64(m.weights[1]*o.light) + float64(m.weights[2]*o.gap))
	o.slots = slotsFor(o.chance)
	return o
}

func logOdds(yes, all float64) float64 { return log2(clamp(yes/(all-yes), 0x1p-16, 0x1p16)) }

// logistic turns log odds into a chance.
func logistic(logOdds float64) float64 { return 1 / (1 + exp2(-clamp(logOdds, -16, 16))) }
