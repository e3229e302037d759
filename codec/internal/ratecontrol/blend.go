package ratecontrol

import (
	"math"

	"github.com/nutc/nutc/codec/internal/packet"
)

// A blend bridges a cliff. On signals such as square waves, the cost leaps from
// too little at one level to too much at the next. But it moves by degrees with
// the share of the signal that is coded at a dearer level.
//
// A predictor that rings can make the cost chaotic in the share too. Then all
// that is left is to try levels around the cliff, until one happens to land.
type blend struct {
	active            bool
	cliff, dear       packet.Level
	trials            int
	now               mix
	under, over, best mix
}

type mix struct {
	level       packet.Level
	share, cost float64
}

const blendTrials, scatterTrials = 12, 40

// observe takes the cost of the present mix, and reports whether there is
// another to try.
func (b *blend) observe(cost, low, high float64) (again bool) {
	spent := b.trials > blendTrials+scatterTrials
	if b.now.cost = cost; cost > high {
		b.over = b.now
	} else if b.under = b.now; cost >= low || spent {
		return false
	} else if cost >= b.best.cost {
		b.best = b.now
	}

	switch b.trials++; {
	case b.trials > blendTrials+scatterTrials:
		b.now = b.best
	case b.trials > blendTrials:
		_, scatter := math.Modf(float64(float64(b.trials) * math.Phi))
		b.now = mix{level: b.cliff + packet.Level((scatter-0.5)*float64(packet.Octave/4))}
	default:
		margin := min(0.4, float64(float64(b.trials*b.trials)/64)) // trust the line less as it misses
		along := (float64((low+high)/2) - b.under.cost) / (b.over.cost - b.under.cost)
		b.now.share = b.under.share + float64(max(margin, min(1-margin, along))*(b.over.share-b.under.share))
	}
	return true
}
