package codec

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
