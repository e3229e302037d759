package codec

import (
	"maps"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/rate"
)

// Stats describe what an encoder has written so far. The encoder computes the
// decoder's very output, so they are measurements.
type Stats struct {
	Frames int64
	Bytes  int64
	// Sent counts the samples for which a code or a non-zero error was sent.
	Sent int64
	// SNR is 10·log₁₀(Σx² / Σ(x−y)²) in decibels, and +Inf when nothing was
	// lost. For a [Table] it is the worst column's, about its mean.
	SNR float64
	// SegmentalSNR is the mean SNR of the 20 ms segments, each clamped to
	// −10…60 dB, leaving out those 30 dB or more below the mean power. It is NaN
	// for silence, a Table, or a rate below 4 kHz.
	SegmentalSNR float64
	// MaxError is the largest |x−y|, in the signal's own units.
	MaxError float64
}

// A meter adds up [Stats] from packets, in order.
type meter struct {
	frames, sent int64
	signal       []moments // for each track
	noise        []float64
	worst        float64

	// Which segments count is only known at the end, so they are summed by power,
	// in bins of at most 0.07 dB. The last one may be unfinished.
	bins                      map[rate.Level]*segmentBin
	openEnergy, openNoise     float64
	openFrames, segmentFrames int
	table                     bool
}

type segmentBin struct{ count, decibels float64 }

const binWidth = rate.Octave / 64

func newMeter(h *header) *meter {
	m := &meter{
		signal: make([]moments, h.tracks()), noise: make([]float64, h.tracks()),
		segmentFrames: h.segmentFrames, table: h.format.Encoding == Table,
	}
	if !m.table && h.format.Rate >= audioRate {
		m.bins = map[rate.Level]*segmentBin{}
	}
	return m
}

func (m *meter) add(p *packet) {
	m.frames += int64(p.frames)
	for i := range p.channels {
		c := &p.channels[i]
		m.signal[i].merge(c.whole())
		m.noise[i] += c.totalNoise()
		m.sent, m.worst = m.sent+int64(c.sent), max(m.worst, c.worst)
	}
	for s := 0; m.bins != nil && s < p.segments(); s++ {
		for i := range p.channels {
			m.openEnergy += p.channels[i].signal[s].energy
			m.openNoise += p.channels[i].noise[s]
		}
		if m.openFrames += p.segment(s).len(); m.openFrames == m.segmentFrames {
			m.closeSegment()
		}
	}
}

func (m *meter) closeSegment() {
	if m.openEnergy > 0 {
		key := rate.LevelOf(m.openEnergy) &^ (binWidth - 1)
		bin := m.bins[key]
		if bin == nil {
			bin = new(segmentBin)
			m.bins[key] = bin
		}
		bin.count, bin.decibels = bin.count+1, bin.decibels+max(-10, min(60, decibels(m.openEnergy, m.openNoise)))
	}
	m.openEnergy, m.openNoise, m.openFrames = 0, 0, 0
}

func (m *meter) stats(bytes int64) Stats {
	s := Stats{Frames: m.frames, Bytes: bytes, Sent: m.sent, MaxError: m.worst, SNR: math.Inf(1)}
	var energy, noise float64
	for i := range m.noise {
		energy, noise = energy+m.signal[i].energy, noise+m.noise[i]
		s.SNR = min(s.SNR, decibels(m.signal[i].energy, m.noise[i]))
	}
	if !m.table {
		s.SNR = decibels(energy, noise)
	}
	var active segmentBin
	quiet := energy / float64(m.frames) * float64(m.segmentFrames) / 1000
	for _, key := range slices.Sorted(maps.Keys(m.bins)) {
		if (key + binWidth/2).Step() > quiet {
			active = segmentBin{active.count + m.bins[key].count, active.decibels + m.bins[key].decibels}
		}
	}
	s.SegmentalSNR = active.decibels / active.count
	return s
}

func decibels(signal, noise float64) float64 {
	if noise == 0 {
		return math.Inf(1)
	}
	return 10 * math.Log10(signal/noise)
}
