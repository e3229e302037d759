package ratecontrol

import (
	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/portable"
)

// packetPatience is lower because a live packet cannot wait.
const packetPatience = 6

// A noiseReservoir collects the noise that packets earn, and pays it out slowly, so
// that the step stays steady and the running SNR holds after every packet.
type noiseReservoir struct {
	noiseAccounts
	allocations []allocation
	trial       []packet.Moments // room for what an account would have seen with the packet
}

func (n *noiseReservoir) allocate(w *Window) ([]allocation, error) {
	p := w.Packets[0]
	// What is in the reservoir at the end is never spent. Holding a twenty-fifth of
	// the stream so far leaves the SNR about 0.2 dB above the target.
	const heldShare, leastHeld, mostHeld = 1.0 / 25, 400, 1 << 15
	held := max(leastHeld, min(mostHeld, float64(p.Start)*heldShare))

	previous := n.allocations
	n.allocations = n.allocations[:0]
	for i := range n.accounts {
		account := &n.accounts[i]
		n.trial = append(n.trial[:0], account.seen...)
		outline := account.outline(p, n.trial)
		reservoir := max(outline.Floor, n.allowance(n.trial)-account.spent)
		guess := levelForNoise(reservoir*min(1, float64(p.Frames)/held), outline.Samples)
		if i < len(previous) { // a small change is not worth its bits
			if last := previous[i].Level(); max(guess-last, last-guess) < 2*p.Grain() {
				guess = last
			}
		}
		a := allocation{packets: w.Packets, from: account.from, to: account.to}
		a.High, a.Patience = reservoir, packetPatience
		a.start(guess)
		n.allocations = append(n.allocations, a)
	}
	return n.allocations, nil
}

func (n *noiseReservoir) spend(w *Window, allocations []allocation) error {
	for i := range allocations {
		n.accounts[i].outline(w.Packets[0], n.accounts[i].seen)
		n.accounts[i].spent += allocations[i].cost()
	}
	return nil
}

// channelReservoirs let each channel of the flagged or PCM mode, which keeps to a
// noise budget by itself, spend what earlier packets saved.
type channelReservoirs struct {
	ratio float64
	seen  []packet.Moments
	saved []float64
}

func newChannelReservoirs(h *packet.Header) *channelReservoirs {
	return &channelReservoirs{
		ratio: portable.PowerRatio(h.Coding.Target.Value(0)),
		seen:  make([]packet.Moments, h.Tracks()), saved: make([]float64, h.Tracks()),
	}
}

func (n *channelReservoirs) allocate(w *Window) ([]allocation, error) {
	for i := range w.Packets[0].Sources {
		c, seen := &w.Packets[0].Sources[i], n.seen[i]
		c.AllowNoise(n.saved[i] + seen.Merge(c.Whole)/n.ratio)
	}
	return nil, nil
}

func (n *channelReservoirs) spend(w *Window, _ []allocation) error {
	p := w.Packets[0]
	for i := range p.Sources {
		c := &p.Sources[i]
		n.saved[i] = max(0, n.saved[i]+n.seen[i].Merge(c.Whole)/n.ratio-c.TotalNoise())
	}
	return nil
}
