package ratecontrol

import (
	"errors"

	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/portable"
)

// An averageSNR keeps an SNR. Each block earns the right to some noise, its
// energy over the power ratio, and the fewest bits result when that noise is
// spread evenly in time.
type averageSNR struct {
	noiseAccounts
	tolerance float64
	previewed bool
}

// noiseAccounts keep the noise that a stream has earned and spent.
type noiseAccounts struct {
	ratio    float64
	accounts []noiseAccount
}

// A noiseAccount covers the channels that share an SNR: all of them, or one
// column of a table.
type noiseAccount struct {
	from, to int
	firstPass
	foreseen, seen []packet.Moments // for each channel, in the preview and in the encoding
	spent          float64
}

// How much of its noise a signal may leave unspent. The fine tolerance is 0.09 dB.
// The wide one, 0.2 dB, is for single blocks, whose noise is a jumpy function of
// their step, and for the best preset, whose every try is dear.
const fineNoise, wideNoise = 0.02, 0.045

func newAverageSNR(h *packet.Header) *averageSNR {
	b := &averageSNR{noiseAccounts: newNoiseAccounts(h), tolerance: fineNoise}
	if h.Coding.Preset == mode.Best {
		b.tolerance = wideNoise
	}
	return b
}

func newNoiseAccounts(h *packet.Header) noiseAccounts {
	b := noiseAccounts{ratio: portable.PowerRatio(h.Coding.Target.Value(0))}
	width := h.Tracks()
	if h.Signal.Encoding == packet.Table {
		width = min(width, 1)
	}
	for from := 0; from == 0 || from < h.Tracks(); from += max(width, 1) {
		account := noiseAccount{from: from, to: from + width, foreseen: make([]packet.Moments, width), seen: make([]packet.Moments, width)}
		account.firstPass = firstPass{Cost: Noise, Capacity: 2 * max(16, outlineCapacity/2*width/max(1, h.Tracks()))}
		b.accounts = append(b.accounts, account)
	}
	return b
}

// outlineCapacity is how many stretches the outline of a previewed signal has.
const outlineCapacity = 2048

// outline returns a packet as a stretch, and adds it to the running moments.
func (account *noiseAccount) outline(p *packet.Outgoing, running []packet.Moments) stretch {
	s := stretch{Frames: float64(p.Frames)}
	for i := account.from; i < account.to; i++ {
		whole := p.Sources[i].Whole
		s.Samples += whole.Count
		s.Floor += p.Sources[i].Rounding
		s.Demand += running[i-account.from].Merge(whole)
	}
	return s
}

// allowance returns the noise that the given moments have earned.
func (b *noiseAccounts) allowance(running []packet.Moments) (sum float64) {
	for _, m := range running {
		sum += m.Energy / b.ratio
	}
	return sum
}

func (b *averageSNR) preview(w *Window, _ int) error { //nolint:unparam // it is a twoPassBudget
	b.previewed = true
	for i := range b.accounts {
		account := &b.accounts[i]
		for _, p := range w.Packets {
			account.Add(account.outline(p, account.foreseen))
		}
	}
	return nil
}

func (b *averageSNR) allocate(w *Window) (allocations []allocation, _ error) {
	for i := 0; i < len(b.accounts) && len(w.Packets) > 0; i++ {
		account := &b.accounts[i]
		if !b.previewed {
			allocations = append(allocations, b.onePass(account, w)...)
			continue
		}
		var floor float64
		for _, p := range w.Packets {
			floor += account.outline(p, account.seen).Floor
		}
		a := allocation{packets: w.Packets, from: account.from, to: account.to}
		a.pace(&account.firstPass, w, floor, max(0, b.allowance(account.foreseen)-account.spent-max(floor, account.Rest().Floor)), b.tolerance)
		allocations = append(allocations, a)
	}
	return allocations, nil
}

// onePass gives each block an allocation of its own, such that the SNR holds at the end
// of every one.
func (b *averageSNR) onePass(account *noiseAccount, w *Window) []allocation {
	saved := max(0, b.allowance(account.seen)-account.spent)
	outlines, income := make([][]stretch, len(w.Packets)), make([]float64, len(w.Packets))
	floors := make([]float64, len(w.Packets))
	for i, p := range w.Packets {
		whole := account.outline(p, account.seen)
		outlines[i], floors[i], income[i] = account.details(p, whole), whole.Floor, max(0, whole.Demand/b.ratio-whole.Floor)
	}
	shares, octaves := ration(outlines, income, saved)

	allocations := make([]allocation, len(w.Packets))
	for i := range allocations {
		share := min(shares[i], saved+income[i])
		saved += income[i] - share
		a := &allocations[i]
		a.packets, a.from, a.to, a.Patience = w.Packets[i:i+1], account.from, account.to, blockPatience
		a.Low, a.High = float64(share*(1-wideNoise)), floors[i]+share
		a.start(packet.LevelOf(portable.Exp2(octaves[i])))
	}
	return allocations
}

// details splits a block's outline in up to eight, since its pauses cannot take
// as much noise as its words.
func (account *noiseAccount) details(p *packet.Outgoing, whole stretch) []stretch {
	parts := make([]stretch, min(8, p.Segments()))
	if len(parts) == 1 || p.Signal.Encoding == packet.Table {
		return []stretch{whole}
	}
	for i := account.from; i < account.to; i++ {
		for j, m := range p.Sources[i].Moments {
			part := &parts[j*len(parts)/p.Segments()]
			part.Samples, part.Demand = part.Samples+m.Count, part.Demand+m.Energy
		}
	}
	return parts
}

func (b *averageSNR) spend(w *Window, allocations []allocation) error {
	for i := range allocations {
		b.accounts[allocations[i].from].spent += allocations[i].settle()
	}
	for i := 0; w.Last && i < len(b.accounts); i++ {
		if account := &b.accounts[i]; account.spent > b.allowance(account.seen)*(1+1e-10) {
			return errors.New("the SNR was missed, because the signal changed between the preview and the encoding")
		}
	}
	return nil
}
