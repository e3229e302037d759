// Package estoi computes the extended short-time objective intelligibility of
// Jensen and Taal (2016).
//
// The score compares how the levels in third-octave bands move over 384 ms, in
// the original speech and in a copy of it. It is 1 for a perfect copy and near 0
// for an unrelated one. It predicts how many words are understood, not how
// pleasant they sound, and it ignores all that lies above 4.3 kHz.
package estoi

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

const (
	analysisRate = 10000 // Hz
	frameSize    = 256
	hop          = frameSize / 2
	fftSize      = 512
	bands        = 15
	lowestCentre = 150  // Hz
	segmentSize  = 30   // frames
	pauseBelow   = 1e-4 // of the loudest frame's energy: 40 dB
)

// Score returns the ESTOI of decoded, which is mono and aligned with the original.
// It is NaN if there is too little sound to judge: under 0.4 s without the pauses.
func Score(original, decoded []float64, rate float64) float64 {
	length := min(len(original), len(decoded))
	return NewReference(original[:length], rate).Score(decoded[:length])
}

// A Reference is an original, analysed once for the scoring of many copies.
type Reference struct {
	rate   float64
	heard  []int // where the frames that are not pauses start
	levels [][bands]float64
}

// NewReference analyses mono speech at a sample rate in Hz.
func NewReference(original []float64, rate float64) *Reference {
	x := Resample(original, rate, analysisRate)
	var energies []float64
	var frame [frameSize]float64
	var loudest float64
	for at := 0; at+frameSize <= len(x); at += hop {
		floats.MulTo(frame[:], x[at:at+frameSize], hann())
		energy := floats.Dot(frame[:], frame[:])
		energies, loudest = append(energies, energy), max(loudest, energy)
	}
	r := &Reference{rate: rate}
	for i, energy := range energies {
		if energy > loudest*pauseBelow {
			r.heard = append(r.heard, i*hop)
		}
	}
	r.levels = bandLevels(r.withoutPauses(x))
	return r
}

// Score is like the function [Score], for a copy as long as the original.
func (r *Reference) Score(decoded []float64) float64 {
	segments := len(r.levels) - segmentSize + 1
	if segments < 1 {
		return math.NaN()
	}
	levels := bandLevels(r.withoutPauses(Resample(decoded, r.rate, analysisRate)))
	var sum float64
	for at := range segments {
		x, y := segment(r.levels[at:]), segment(levels[at:])
		x.normalise()
		y.normalise()
		for i := range x {
			sum += floats.Dot(x[i][:], y[i][:])
		}
	}
	return sum / float64(segments*segmentSize)
}

// withoutPauses joins the frames that are heard in the original.
func (r *Reference) withoutPauses(x []float64) []float64 {
	joined := make([]float64, (len(r.heard)+1)*hop)
	for n, at := range r.heard {
		for i, weight := range hann() {
			joined[n*hop+i] += weight * x[at+i]
		}
	}
	return joined
}

var hann = sync.OnceValue(func() []float64 {
	window := make([]float64, frameSize)
	for i := range window {
		window[i] = (1 - math.Cos(2*math.Pi*float64(i+1)/(frameSize+1))) / 2
	}
	return window
})

// bandLevels returns the amplitude in each band of each frame.
func bandLevels(x []float64) (levels [][bands]float64) {
	var edges [bands + 1]int // in bins
	for band := range edges {
		edges[band] = int(math.Round(lowestCentre * math.Exp2((float64(band)-0.5)/3) * fftSize / analysisRate))
	}
	fft, padded, spectrum := fourier.NewFFT(fftSize), make([]float64, fftSize), make([]complex128, fftSize/2+1)
	levels = slices.Grow(levels, len(x)/hop)
	for ; len(x) >= frameSize; x = x[hop:] {
		floats.MulTo(padded[:frameSize], x[:frameSize], hann())
		fft.Coefficients(spectrum, padded)
		var level [bands]float64
		for band := range level {
			for _, bin := range spectrum[edges[band]:edges[band+1]] {
				level[band] += real(bin)*real(bin) + imag(bin)*imag(bin)
			}
			level[band] = math.Sqrt(level[band])
		}
		levels = append(levels, level)
	}
	return levels
}

// A segment is the levels of the frames that are judged together.
type segment [segmentSize][bands]float64

// normalise gives each band, and then each frame, a mean of 0 and a length of 1.
func (s *segment) normalise() {
	for band := range bands {
		var course [segmentSize]float64
		for i := range s {
			course[i] = s[i][band]
		}
		standardise(course[:])
		for i := range s {
			s[i][band] = course[i]
		}
	}
	for i := range s {
		standardise(s[i][:])
	}
}

func standardise(v []float64) {
	floats.AddConst(-floats.Sum(v)/float64(len(v)), v)
	floats.Scale(1/(math.Sqrt(floats.Dot(v, v))+1e-9), v)
}
