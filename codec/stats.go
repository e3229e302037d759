package codec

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

// ChannelStats describe one channel of what an encoder has written so far.
type ChannelStats struct {
	// Bytes leaves out what the channels share: the header, notes and framing.
	Bytes int64
	// SNR and MaxError are as in [Stats].
	SNR, MaxError float64
}

// ChannelStats returns the figures of each channel, a table's time too.
func (e *Encoder) ChannelStats() []ChannelStats {
	m := e.meter
	var channels []ChannelStats
	if e.header.Signal.Timed {
		channels = append(channels, ChannelStats{Bytes: m.timeBytes, SNR: decibels(0, 0)})
	}
	for i, c := range m.tracks {
		c.SNR = decibels(m.signal[i].Energy, m.noise[i])
		channels = append(channels, c)
	}
	return channels
}
