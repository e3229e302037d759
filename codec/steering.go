package codec

import (
	"github.com/nutc/nutc/codec/internal/rate"
)

// steering keeps an SNR or a bit rate on a live link, where each packet must be
// settled before the next is seen.
type steering interface {
	// plan prepares a lone analysed packet, and returns any goals to meet.
	plan(lone []*packet, m *carry) ([]goal, error)
	// spend takes note of the packet as it was encoded.
	spend(p *packet, goals []goal)
}

func newSteering(h *header) steering {
	switch kind := h.options.Target.kind; {
	case kind == snrTarget && h.options.Mode != Residual:
		return &noiseLedger{ratio: rate.PowerRatio(h.options.Target.value(0)), seen: make([]moments, h.tracks()), saved: make([]float64, h.tracks())}
	case kind == snrTarget:
		return &noisePool{noiseBudget: newNoiseBudget(h)}
	case kind == bitrateTarget:
		return newBucket(h)
	default:
		return nil
	}
}

// packetPatience is lower because a live packet cannot wait.
const packetPatience = 6

// A noisePool collects the noise that packets earn, and pays it out slowly, so
// that the step stays steady and the running SNR holds after every packet.
type noisePool struct {
	*noiseBudget
	goals []goal
}

func (n *noisePool) plan(lone []*packet, _ *carry) ([]goal, error) {
	p := lone[0]
	// What is in the pool at the end is never spent. Holding a twenty-fifth of
	// the stream so far leaves the SNR about 0.2 dB above the target.
	const heldShare, leastHeld, mostHeld = 1.0 / 25, 400, 1 << 15
	held := max(leastHeld, min(mostHeld, float64(p.start)*heldShare))

	previous := n.goals
	n.goals = n.goals[:0]
	for i := range n.accounts {
		a := &n.accounts[i]
		outline := a.outline(p, a.seen)
		pool := max(outline.Floor, n.allowance(a.seen)-a.spent)
		guess := rate.LevelForNoise(pool*min(1, float64(p.frames)/held), outline.Samples)
		if i < len(previous) { // a small change is not worth its bits
			if last := previous[i].Level(); max(guess-last, last-guess) < 2*p.grain() {
				guess = last
			}
		}
		g := goal{packets: lone, from: a.from, to: a.to}
		g.High, g.Patience = pool, packetPatience
		g.start(guess)
		n.goals = append(n.goals, g)
	}
	return n.goals, nil
}

func (n *noisePool) spend(_ *packet, goals []goal) {
	for i := range goals {
		n.accounts[i].spent += goals[i].cost()
	}
}

// A noiseLedger lets each channel of the flagged or PCM mode, which keeps to a
// noise budget by itself, spend what earlier packets saved.
type noiseLedger struct {
	ratio float64
	seen  []moments
	saved []float64
}

func (n *noiseLedger) plan(lone []*packet, _ *carry) ([]goal, error) {
	for i := range lone[0].channels {
		c, seen := &lone[0].channels[i], n.seen[i]
		c.allowNoise(n.saved[i] + seen.merge(c.whole())/n.ratio)
	}
	return nil, nil
}

func (n *noiseLedger) spend(p *packet, _ []goal) {
	for i := range p.channels {
		c := &p.channels[i]
		n.saved[i] = max(0, n.saved[i]+n.seen[i].merge(c.whole())/n.ratio-c.totalNoise())
	}
}
