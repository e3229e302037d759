package best

import "github.com/nutc/nutc/codec/internal/mode/best/vector"

// A panel mixes the predictions of several least-squares experts. A long filter
// with a long memory resolves steady tones, a short one with a short memory
// follows change, and their mean is better than the best of them.
type panel struct {
	experts [maxExperts]expert
	count   int
	memory  float64   // of the experts' errors
	weights []float64 // the one filter that the mix amounts to
	mix     float64   // its prediction
}

// An expert reads a stretch of the model's inputs. The most telling inputs of
// both kinds meet in the middle, so a small expert's are side by side too.
type expert struct {
	rls
	first      int // of its inputs
	prediction float64
	loss       float64 // a running mean of its squared error, relative to the expected
}

func (p *panel) layOut(a *arena, profile *profile, side int) {
	p.count, p.memory = len(profile.experts), profile.mixMemory
	p.weights = a.take(side + profile.experts[0].own)
	for k, shape := range profile.experts {
		e := &p.experts[k]
		e.first = side - min(side, shape.side)
		e.layOut(a, side-e.first+shape.own, shape.memory, expertDoubt)
	}
}

func (p *panel) start() {
	for k := range p.count {
		p.experts[k].start()
		p.experts[k].loss = 1
	}
}

// predict returns the mix, in which an expert's share falls with the cube of its
// loss. It sets dissent to how far each expert is from the mix.
func (p *panel) predict(inputs, dissent []float64) float64 {
	var shares [maxExperts]float64
	var total float64
	for k := range p.count {
		loss := p.experts[k].loss
		shares[k] = 1 / (loss * loss * loss)
		total += shares[k]
	}
	clear(p.weights)
	p.mix = 0
	for k := range p.count {
		e, share := &p.experts[k], shares[k]/total
		e.prediction = e.predict(inputs[e.first:])
		p.mix += float64(share * e.prediction)
		vector.AddScaled(p.weights[e.first:][:len(e.weights)], e.weights, share)
	}
	for k := range p.count {
		dissent[k] = p.experts[k].prediction - p.mix
	}
	return p.mix
}

// learn takes in a sample whose error was expected to have the variance noise.
func (p *panel) learn(inputs []float64, value, noise float64) {
	for k := range p.count {
		e := &p.experts[k]
		miss := value - e.prediction
		e.learn(inputs[e.first:], miss, noise)
		square := miss * miss
		e.loss += (square/(noise+float64(0.2*square)) + 0.001 - e.loss) / p.memory
	}
}
