package rtp

import (
	"slices"
	"time"
)

// A tally is what a stream has counted since it last told the receiver.
type tally struct {
	counts Counts
	stray  int64
	// standIns were rebuilt lately. They are not yet counted as lost, since their
	// parity may only have overtaken them.
	standIns []arrival
}

// countRepeat counts a packet that is known already, unless only by its stand-in.
func (t *tally) countRepeat(index int64) {
	if i := slices.IndexFunc(t.standIns, func(a arrival) bool { return a.index == index }); i >= 0 {
		t.standIns = slices.Delete(t.standIns, i, i+1)
	} else {
		t.counts.Duplicates++
	}
}

// countRecovered counts the stand-ins from before a time, or all.
func (t *tally) countRecovered(before time.Time, all bool) {
	for len(t.standIns) > 0 && (all || len(t.standIns) > window || t.standIns[0].time.Before(before)) {
		t.standIns = t.standIns[1:]
		t.counts.add(Counts{Lost: 1, Recovered: 1})
	}
}
