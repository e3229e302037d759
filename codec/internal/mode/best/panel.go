package best

import "github.com/nutc/nutc/codec/internal/mode/best/vector"

// A panel mixes the predictions of several least-squares experts. A long filter
// with a long memory resolves steady tones, a short one with a short memory
// follows change, and their mean is better than the best of them.
type panel struct {
	experts [maxExperts]expert
	count   int
	memory  float64      // of the experts' errors
	blend   vector.Blend // of the weights that they give to the channel's own past
	blended bool         // its sum is that of the last prediction
	mix     float64      // that prediction
}

// An expert reads a stretch of the model's inputs. The most telling inputs of
// both kinds meet in the middle, so a small expert's are side by side too.
type expert struct {
	rls
	prediction float64
	loss       float64 // a running mean of its squared error, relative to the expected
}

// layOut takes the model's inputs, of which the first `side` come from other channels.
func (p *panel) layOut(a *arena, profile *profile, inputs []float64, side int) {
	p.count, p.memory = len(profile.experts), profile.mixMemory
	longest := profile.experts[0].own
	p.blend.Sum = a.take(longest)
	for k, shape := range profile.experts {
		e, sides := &p.experts[k], min(side, shape.side)
		e.layOut(a, inputs[side-sides:side+shape.own], longest-shape.own, shape.memory, expertPrior)
		e.loss, p.blend.Parts[k] = 1, e.Weights[sides:sides+longest]
	}
	for k := p.count; k < maxExperts; k++ {
		p.blend.Parts[k] = p.blend.Parts[0] // with a share of 0
	}
}

func (p *panel) follow(other *panel) {
	for k := range p.experts[:p.count] {
		e, o := &p.experts[k], &other.experts[k]
		e.follow(&o.rls)
		e.prediction, e.loss = o.prediction, o.loss
	}
	p.blend.Shares, p.blended, p.mix = other.blend.Shares, other.blended, other.mix
}

// predict returns the mix, in which an expert's share falls with the cube of its
// loss. It sets deviations to how far each expert is from the mix.
func (p *panel) predict(deviations *[maxExperts]float64) float64 {
	experts, shares := p.experts[:p.count], &p.blend.Shares
	var total, mix float64
	for k := range experts {
		loss := experts[k].loss
		shares[k] = 1 / (loss * loss * loss)
		total += shares[k]
	}
	for k := range experts {
		shares[k] /= total
		experts[k].prediction = experts[k].Predict()
		mix += float64(shares[k] * experts[k].prediction)
	}
	for k := range experts {
		deviations[k] = experts[k].prediction - mix
	}
	p.mix, p.blended = mix, false
	return mix
}

// filter returns the weights that the last mix gave to the channel's own past.
func (p *panel) filter() []float64 {
	if !p.blended {
		p.blend.Add()
		p.blended = true
	}
	return p.blend.Sum
}

// learn takes in a sample whose error was expected to have the variance noise.
func (p *panel) learn(value, noise float64) {
	for k := range p.experts[:p.count] {
		e := &p.experts[k]
		miss := value - e.prediction
		e.learn(miss, noise)
		square := miss * miss
		e.loss += (square/(noise+float64(0.2*square)) + 0.001 - e.loss) / p.memory
	}
}
