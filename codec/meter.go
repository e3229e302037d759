package codec

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/packet"
)

// A meter adds up [Stats] from packets, in order.
type meter struct {
	frames, sent int64
	signal       []packet.Moments // for each track
	noise        []float64
	worst        float64
	tracks       []ChannelStats // but for their SNR
	timeBytes    int64
	table        bool

	segments              histogram
	segmentFrames         int     // 0 if the signal has no segmental SNR
	openEnergy, openNoise float64 // of the last segment, if that is unfinished
	openFrames            int
}

func newMeter(h *packet.Header) *meter {
	m := &meter{
		signal: make([]packet.Moments, h.Tracks()), noise: make([]float64, h.Tracks()), tracks: make([]ChannelStats, h.Tracks()),
		table: h.Signal.Encoding == packet.Table,
	}
	if !m.table && h.Signal.Rate >= mode.AudioRate {
		m.segmentFrames = h.SegmentFrames()
	}
	return m
}

// reset starts m again, and keeps its buffers.
func (m *meter) reset() {
	clear(m.signal)
	clear(m.noise)
	clear(m.tracks)
	clear(m.segments.bins)
	*m = meter{signal: m.signal, noise: m.noise, tracks: m.tracks, table: m.table, segments: m.segments, segmentFrames: m.segmentFrames}
}

func (m *meter) add(p *packet.Outgoing) {
	m.frames, m.timeBytes = m.frames+int64(p.Frames), m.timeBytes+int64(p.TimeBytes)
	for i := range p.Sources {
		c := &p.Sources[i]
		m.signal[i].Merge(c.Whole)
		m.noise[i] += c.TotalNoise()
		m.tracks[i] = ChannelStats{Bytes: m.tracks[i].Bytes + int64(c.Bytes), MaxError: max(m.tracks[i].MaxError, c.Worst)}
		m.sent, m.worst = m.sent+int64(c.Sent), max(m.worst, c.Worst)
	}
	if m.segmentFrames > 0 {
		m.addSegments(p)
	}
}

func (m *meter) addSegments(p *packet.Outgoing) {
	for s := range p.Segments() {
		for i := range p.Sources {
			m.openEnergy += p.Sources[i].Moments[s].Energy
			m.openNoise += p.Sources[i].Noise[s]
		}
		if m.openFrames += p.Segment(s).Len(); m.openFrames < m.segmentFrames {
			continue
		}
		if m.openEnergy > 0 {
			m.segments.add(m.openEnergy, max(-10, min(60, decibels(m.openEnergy, m.openNoise))))
		}
		m.openEnergy, m.openNoise, m.openFrames = 0, 0, 0
	}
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
	s.SegmentalSNR = m.segments.meanAbove(energy / float64(m.frames) * float64(m.segmentFrames) / 1000)
	return s
}

func decibels(signal, noise float64) float64 {
	if noise == 0 {
		return math.Inf(1)
	}
	return 10 * math.Log10(signal/noise)
}

// A histogram sums the SNRs of segments by their energy, in bins of at most 0.07 dB.
// Which segments are too quiet to count is only known at the end.
type histogram struct {
	bins   []bin
	lowest packet.Level // the energy at which the first bin starts
}

type bin struct{ count, decibels float64 }

const binWidth = packet.Octave / 64

func (h *histogram) add(energy, decibels float64) {
	level := packet.LevelOf(energy)
	if level < h.lowest || level >= h.start(len(h.bins)) {
		h.reach(level)
	}
	b := &h.bins[(level-h.lowest)/binWidth]
	b.count, b.decibels = b.count+1, b.decibels+decibels
}

func (h *histogram) start(bin int) packet.Level { return h.lowest + packet.Level(bin)*binWidth }

// reach adds bins as far as a level, and some octaves beyond.
func (h *histogram) reach(level packet.Level) {
	const stretch = 8 * packet.Octave
	if level &^= stretch - 1; h.bins == nil {
		h.lowest = level
	}
	lowest, end := min(h.lowest, level), max(h.start(len(h.bins)), level+stretch)
	bins := make([]bin, (end-lowest)/binWidth)
	copy(bins[(h.lowest-lowest)/binWidth:], h.bins)
	h.bins, h.lowest = bins, lowest
}

// meanAbove returns the mean SNR of the segments above some energy, or NaN if there are none.
func (h *histogram) meanAbove(quiet float64) float64 {
	var active bin
	for i, b := range h.bins {
		if (h.start(i) + binWidth/2).Step() > quiet {
			active = bin{active.count + b.count, active.decibels + b.decibels}
		}
	}
	return active.decibels / active.count
}
