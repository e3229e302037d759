package delta

import "github.com/nutc/nutc/codec/internal/mode/track"

const listed = 16 // how many intervals are remembered

// Intervals codes the steps of a clock, less its usual step. A clock's steps take
// few values, which may lie far apart and often come in a cycle. So the ones that
// recur are listed, and are named by their place, in the context of the places
// before. The zero value is ready to use, and assigning it copies it.
type Intervals struct {
	values [listed]int64
	counts [listed]uint8 // how often each has come, lately
	order  [listed]uint8 // of the places, the commonest first
	length int
	recent [3]uint8 // the last places plus one, or 0 for an interval that was not listed
	run    uint8    // how many times in a row the commonest has come
	dither uint16

	byOne   [listed + 1][listed + 1]vote
	byThree [64][listed + 1]vote
	byRun   [64][listed + 1]vote
	others  model
}

// Code writes an interval, or else reads one, and returns it.
func (c *Intervals) Code(s *track.Stream, encoding bool, interval int64) int64 {
	w := newBallot(s, encoding, c.dither, nil)
	a, b := &c.byOne[c.recent[0]], &c.byThree[(int(c.recent[0])*29+int(c.recent[1])*11+int(c.recent[2]))%64]
	r := &c.byRun[c.run]
	rank := 0
	for rank < c.length && c.values[c.order[rank]] != interval {
		rank++
	}
	if c.length > 0 && !w.ask(rank == c.length, &a[listed], &b[listed], &r[listed]) {
		wanted := rank
		for rank = 0; rank < c.length-1; rank++ {
			if place := c.order[rank]; !w.ask(rank < wanted, &a[place], &b[place], &r[place]) {
				break
			}
		}
		interval = c.values[c.order[rank]]
		c.recent = [3]uint8{c.order[rank] + 1, c.recent[0], c.recent[1]}
	} else {
		c.others.predict(0)
		interval = c.others.code(&w, interval)
		if c.length < listed {
			c.order[c.length] = uint8(c.length)
			c.length++
		}
		rank = c.length - 1
		c.values[c.order[rank]], c.counts[c.order[rank]] = interval, 0
		c.recent = [3]uint8{0, c.recent[0], c.recent[1]}
	}
	if c.run = min(c.run+1, 63); rank > 0 {
		c.run = 0
	}
	c.promote(rank)
	c.dither = w.dither
	return interval
}

// promote counts the interval of a rank, and moves it ahead of those that are no
// commoner. Counts are halved when one is full, so old intervals give way.
func (c *Intervals) promote(rank int) {
	place := c.order[rank]
	if c.counts[place]++; c.counts[place] == 255 {
		for i := range c.counts {
			c.counts[i] /= 2
		}
	}
	for ; rank > 0 && c.counts[c.order[rank-1]] <= c.counts[place]; rank-- {
		c.order[rank] = c.order[rank-1]
	}
	c.order[rank] = place
}
