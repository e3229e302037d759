package codec

import (
	"errors"

	"github.com/nutc/nutc/codec/internal/rate"
)

// A noiseBudget keeps an SNR. Each block earns the right to some noise, its
// energy over the power ratio, and the fewest bits result when that noise is
// spread evenly in time.
type noiseBudget struct {
	ratio, tolerance float64
	accounts         []noiseAccount
}

// A noiseAccount covers the channels that share an SNR: all of them, or one
// column of a table.
type noiseAccount struct {
	from, to int
	rate.Survey
	foreseen, seen []moments // for each channel, in the preview and in the encoding
	spent          float64
}

// How much of its noise a signal may leave unspent. The fine tolerance is 0.09 dB.
// The wide one, 0.2 dB, is for single blocks, whose noise is a jumpy function of
// their step, and for the best preset, whose every try is dear.
const fineNoise, wideNoise = 0.02, 0.045

func newNoiseBudget(h *header) *noiseBudget {
	b := &noiseBudget{ratio: rate.PowerRatio(h.options.Target.value(0)), tolerance: fineNoise}
	if h.options.Preset == BestPreset {
		b.tolerance = wideNoise
	}
	width := h.tracks()
	if h.format.Encoding == Table {
		width = min(width, 1)
	}
	for from := 0; from == 0 || from < h.tracks(); from += max(width, 1) {
		a := noiseAccount{from: from, to: from + width, foreseen: make([]moments, width), seen: make([]moments, width)}
		a.Survey = rate.Survey{Cost: rate.Noise, Capacity: 2 * max(16, surveyCapacity/2*width/max(1, h.tracks()))}
		b.accounts = append(b.accounts, a)
	}
	return b
}

// surveyCapacity is how many stretches the outline of a previewed signal has.
const surveyCapacity = 2048

// outline returns a packet as a stretch, and adds it to the running moments.
func (a *noiseAccount) outline(p *packet, running []moments) rate.Stretch {
	s := rate.Stretch{Frames: float64(p.frames)}
	for i := a.from; i < a.to; i++ {
		whole := p.channels[i].whole()
		s.Samples += whole.count
		s.Floor += p.channels[i].rounding
		s.Demand += running[i-a.from].merge(whole)
	}
	return s
}

// allowance returns the noise that the given moments have earned.
func (b *noiseBudget) allowance(running []moments) (sum float64) {
	for _, m := range running {
		sum += m.energy / b.ratio
	}
	return sum
}

func (b *noiseBudget) survey(w *window, _ int) error {
	for i := range b.accounts {
		a := &b.accounts[i]
		for _, p := range w.blocks {
			a.Add(a.outline(p, a.foreseen))
		}
	}
	return nil
}

func (b *noiseBudget) plan(w *window, previewed bool) (goals []goal, _ error) {
	for i := 0; i < len(b.accounts) && len(w.blocks) > 0; i++ {
		a := &b.accounts[i]
		if !previewed {
			goals = append(goals, b.ration(a, w)...)
			continue
		}
		var floor float64
		for _, p := range w.blocks {
			floor += a.outline(p, a.seen).Floor
		}
		g := goal{packets: w.blocks, from: a.from, to: a.to}
		g.pace(&a.Survey, w, floor, max(0, b.allowance(a.foreseen)-a.spent-max(floor, a.Rest().Floor)), b.tolerance)
		goals = append(goals, g)
	}
	return goals, nil
}

// ration gives each block a goal of its own, such that the SNR holds at the end
// of every one.
func (b *noiseBudget) ration(a *noiseAccount, w *window) []goal {
	saved := max(0, b.allowance(a.seen)-a.spent)
	outlines, income := make([][]rate.Stretch, len(w.blocks)), make([]float64, len(w.blocks))
	floors := make([]float64, len(w.blocks))
	for i, p := range w.blocks {
		whole := a.outline(p, a.seen)
		outlines[i], floors[i], income[i] = a.details(p, whole), whole.Floor, max(0, whole.Demand/b.ratio-whole.Floor)
	}
	shares, octaves := rate.Ration(outlines, income, saved)

	goals := make([]goal, len(w.blocks))
	for i := range goals {
		share := min(shares[i], saved+income[i])
		saved += income[i] - share
		g := &goals[i]
		g.packets, g.from, g.to, g.Patience = w.blocks[i:i+1], a.from, a.to, blockPatience
		g.Low, g.High = float64(share*(1-wideNoise)), floors[i]+share
		g.start(rate.LevelOf(rate.Exp2(octaves[i])))
	}
	return goals
}

// details splits a block's outline in up to eight, since its pauses cannot take
// as much noise as its words.
func (a *noiseAccount) details(p *packet, whole rate.Stretch) []rate.Stretch {
	parts := make([]rate.Stretch, min(8, p.segments()))
	if len(parts) == 1 || p.format.Encoding == Table {
		return []rate.Stretch{whole}
	}
	for i := a.from; i < a.to; i++ {
		for j, m := range p.channels[i].signal {
			part := &parts[j*len(parts)/p.segments()]
			part.Samples, part.Demand = part.Samples+m.count, part.Demand+m.energy
		}
	}
	return parts
}

func (b *noiseBudget) spend(w *window, goals []goal) error {
	for i := range goals {
		b.accounts[goals[i].from].spent += goals[i].settle()
	}
	for i := 0; w.last && i < len(b.accounts); i++ {
		if a := &b.accounts[i]; a.spent > b.allowance(a.seen)*(1+1e-10) {
			return errors.New("the SNR was missed, because the signal changed between the preview and the encoding")
		}
	}
	return nil
}
