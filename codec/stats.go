package codec

import (
	"maps"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/packet"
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
	signal       []packet.Moments // for each track
	noise        []float64
	worst        float64
	tracks       []ChannelStats // but for their SNR
	timeBytes    int64

	// Which segments count is only known at the end, so they are summed by power,
	// in bins of at most 0.07 dB. The last one may be unfinished.
	bins                      map[packet.Level]segmentBin
	openEnergy, openNoise     float64
	openFrames, segmentFrames int
	table                     bool
}

type segmentBin struct{ count, decibels float64 }

const binWidth = packet.Octave / 64

func newMeter(h *packet.Header) *meter {
	m := &meter{
		signal: make([]packet.Moments, h.Tracks()), noise: make([]float64, h.Tracks()), tracks: make([]ChannelStats, h.Tracks()),
		segmentFrames: h.SegmentFrames(), table: h.Signal.Encoding == packet.Table,
	}
	if !m.table && h.Signal.Rate >= mode.AudioRate {
		m.bins = map[packet.Level]segmentBin{}
	}
	return m
}

// reset starts m again, and keeps its buffers.
func (m *meter) reset() {
	clear(m.signal)
	clear(m.noise)
	clear(m.bins)
	clear(m.tracks)
	*m = meter{signal: m.signal, noise: m.noise, tracks: m.tracks, bins: m.bins, segmentFrames: m.segmentFrames, table: m.table}
}

func (m *meter) add(p *packet.Outgoing) {
	m.frames, m.timeBytes = m.frames+int64(p.Frames), m.timeBytes+int64(p.TimeBytes)
	for i := range p.Sources {
		c := &p.Sources[i]
		m.signal[i].Merge(c.Whole())
		m.noise[i] += c.TotalNoise()
		m.tracks[i] = ChannelStats{Bytes: m.tracks[i].Bytes + int64(c.Bytes), MaxError: max(m.tracks[i].MaxError, c.Worst)}
		m.sent, m.worst = m.sent+int64(c.Sent), max(m.worst, c.Worst)
	}
	for s := 0; m.bins != nil && s < p.Segments(); s++ {
		for i := range p.Sources {
			m.openEnergy += p.Sources[i].Moments[s].Energy
			m.openNoise += p.Sources[i].Noise[s]
		}
		if m.openFrames += p.Segment(s).Len(); m.openFrames == m.segmentFrames {
			m.closeSegment()
		}
	}
}

func (m *meter) closeSegment() {
	if m.openEnergy > 0 {
		key := packet.LevelOf(m.openEnergy) &^ (binWidth - 1)
		bin := m.bins[key]
		m.bins[key] = segmentBin{bin.count + 1, bin.decibels + max(-10, min(60, decibels(m.openEnergy, m.openNoise)))}
	}
	m.openEnergy, m.openNoise, m.openFrames = 0, 0, 0
}

func (m *meter) stats(bytes int64) Stats {
	s := Stats{Frames: m.frames, Bytes: bytes, Sent: m.sent, MaxError: m.worst, SNR: math.Inf(1)}
	var energy, noise float64
	for i := range m.noise {
		energy, noise = energy+m.signal[i].Energy, noise+m.noise[i]
		s.SNR = min(s.SNR, decibels(m.signal[i].Energy, m.noise[i]))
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
