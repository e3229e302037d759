package delta

import "math/bits"

// The questions that find an index, in the order in which they are asked.
const (
	askMoves   = iota // is it other than 0?
	askReturns        // does it undo the last move, which was a large one?
	askHits           // is it the guess?
	askTurns          // with no guess: does it go against the last move?
	askShort          // with one: does it fall short of it?
	askAbove          // has the miss more binary digits than expected?
	askAbove1         // …more than one more?
	askAbove2         // …and each one after that
	askBelow1         // fewer than expected?
	askBelow2         // …and each one after that
	askHigh           // is its second digit a 1?
	questions

	moveQuestions = askShort + 1
	sizeQuestions = askHigh - askAbove
)

const (
	maxRun     = 1 << 30
	eagerMoves = 200 // the filter learns twice as fast for so many moves
)

// A model codes a sequence of indexes, most of which may be 0. All its arithmetic
// is on integers, and its zero value is the state at the start of a block.
type model struct {
	guesser
	move, earlierMove int64 // the last two indexes other than 0
	run, earlierRun   int32 // the zeros since each of them
	moves             int32 // how many there have been, up to eagerMoves
	// The sizes of the misses of those indexes, in 256ths of a bit.
	last, fast, slow int32

	byPast   [20][moveQuestions]vote
	byRun    [29][moveQuestions]vote
	byGuess  [12][moveQuestions]vote
	bySpread [8][questions]vote
	byLast   [6][sizeQuestions]vote
	bySlope  [8][sizeQuestions]vote
	byDigits [2][5]vote
}

// code carries an index, once the guesses at it are made.
func (m *model) code(w *ballot, index int64) int64 {
	guess, way := m.guesses[m.trusted%predictors], sign(m.move)
	spread := (m.fast + m.slow) >> 1
	past, run, lead := &m.byPast[m.pastContext(way)], &m.byRun[m.runContext(m.guesses[follow]*way)], &m.byGuess[m.guessContext(way, spread)]
	if w.about(askMoves, anywhere); !w.ask(index != 0, &past[askMoves], &run[askMoves], &lead[askMoves]) {
		m.run = min(m.run+1, maxRun)
		m.learn(0, m.moves < eagerMoves)
		return 0
	}

	wide := &m.bySpread[min(spread>>7, 6+spread>>7&1)]
	returns := false
	if abs(m.move) > 3 && guess != -m.move && size(m.move)<<4 > m.slow {
		w.about(askReturns, Span{-m.move, -m.move})
		returns = w.ask(index == -m.move, &past[askReturns], &run[askReturns], &wide[askReturns])
	}
	switch {
	case returns:
		index = -m.move
	case guess == 0:
		w.about(askTurns, beyond(0, -way, 1, far))
		turns := w.ask(index*way < 0, &past[askTurns], &run[askTurns], &lead[askTurns])
		index = m.codeMiss(w, index, 0, way, turns, spread, wide)
	default:
		if w.about(askHits, Span{guess, guess}); w.ask(index == guess, &past[askHits], &wide[askHits], &lead[askHits]) {
			index = guess
			break
		}
		w.about(askShort, beyond(guess, -sign(guess), 1, far))
		short := w.ask((index-guess)*sign(guess) < 0, &past[askShort], &wide[askShort], &lead[askShort])
		index = m.codeMiss(w, index, guess, sign(guess), short, spread, wide)
	}

	m.last = size(max(abs(index-guess)-1, 0))<<4 + 128
	if m.moves = min(m.moves+1, eagerMoves); m.moves < 32 { // plain means at first
		m.fast += (m.last - m.fast) / min(m.moves, 4)
		m.slow += (m.last - m.slow) / m.moves
	} else {
		m.fast += (m.last - m.fast) / 4
		m.slow += (m.last - m.slow) / 32
	}
	m.move, m.earlierMove, m.run, m.earlierRun = index, m.move, 0, m.run
	m.judge(index)
	m.learn(index, m.moves < eagerMoves)
	return index
}

// codeMiss carries an index that lies one way from the guess, unless it is against
// that way. It counts the miss's binary digits from the number expected, up or down.
func (m *model) codeMiss(w *ballot, index, guess, way int64, against bool, spread int32, wide *[questions]vote) int64 {
	lastContext := 5
	if m.run == 0 {
		lastContext = clip(int64(m.last-spread+128)>>8, -2, 2)
	}
	last := &m.byLast[lastContext]
	slope := &m.bySlope[2*clip(int64(size(m.guesses[filter])<<4-spread+128)>>8, -1, 2)+digit(against)]
	way *= int64(1 - 2*digit(against))

	// The count of digits after the first is known to be from fewest to most.
	magnitude := uint64(abs(index - guess))
	actual, expected, fewest, most := bits.Len64(magnitude)-1, min(int(spread>>8), 62), 0, 63
	for q := askAbove; fewest < most; {
		from, to := max(fewest, expected)+1, most
		if q >= askBelow1 {
			from, to = 0, most-1
		}
		if w.advisor != nil {
			w.advice = advice{q, withDigits(guess, way, from, to), withDigits(guess, way, fewest, most)}
		}
		yes := w.ask(from <= actual && actual <= to, &wide[q], &last[q-askAbove], &slope[q-askAbove])
		switch {
		case yes && q >= askBelow1:
			most, q = to, askBelow2
		case yes:
			fewest, q = from, min(q+1, askAbove2)
		case q >= askBelow1:
			fewest = most
		default:
			most, q = from-1, askBelow1
		}
	}
	if most == 0 {
		return guess + way
	}

	if w.advisor != nil {
		first := int64(1) << min(most, 41)
		w.advice = advice{askHigh, beyond(guess, way, first+first/2, 2*first-1), beyond(guess, way, first, 2*first-1)}
	}
	high := w.ask(magnitude>>(most-1)&1 == 1, &wide[askHigh], &m.byDigits[0][clip(int64(most-expected), -2, 2)], &m.byDigits[1][min(most-1, 4)])
	return guess + way*int64(uint64(2+digit(high))<<(most-1)|w.Bits(magnitude, uint(most-1)))
}

// Contexts see indexes as along the way of the last move or against it, so that
// a rise teaches them about a fall.

func (m *model) pastContext(way int64) int {
	if m.run >= 2 {
		return 15 + clip(m.earlierMove*way, -2, 2)
	}
	return 5*clip(m.inputs[0]*way, 0, 2) + clip(m.inputs[1]*way, -2, 2)
}

// runContext tells when a slow ramp or a held reading is due to move.
func (m *model) runContext(hint int64) int {
	if hint != 0 {
		return 24 + clip(hint, -2, 2)
	}
	return 3*min(bits.Len32(uint32(m.run)), 7) + clip(int64(m.run-m.earlierRun), -1, 1)
}

func (m *model) guessContext(way int64, spread int32) int {
	halves := (m.sum*way + 1<<(weightBits-2)) >> (weightBits - 1)
	if -2 <= halves && halves <= 3 {
		return int(halves + 2)
	}
	return 6 + 3*digit(halves < 0) + clip(int64(size(m.guesses[filter])-spread>>4)>>4, 0, 2)
}

// clip limits x to a range, and counts from the range's start.
func clip(x, lowest, highest int64) int { return int(max(lowest, min(highest, x)) - lowest) }

// sign returns −1 below zero, and otherwise 1.
func sign(x int64) int64 { return x>>63 | 1 }

func digit(set bool) int {
	if set {
		return 1
	}
	return 0
}
