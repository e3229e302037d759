package bench

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/nutc/nutc/codec"
)

// Figures describe one round trip, or the mean of several.
type Figures struct {
	// Kbps and BitsPerSample count every byte.
	Kbps          Number `json:"kbps"`
	BitsPerSample Number `json:"bits_per_sample"`
	// SNR and SegmentalSNR are in decibels, as [codec.Stats] defines them.
	SNR          Number `json:"snr_db"`
	SegmentalSNR Number `json:"segmental_snr_db"`
	// ESTOI predicts the intelligibility of speech, up to 1: see package estoi.
	ESTOI Number `json:"estoi"`
	// MaxError is in the signal's own units. Over several files it is the largest.
	MaxError Number `json:"max_error"`
	// Sent is the share of samples for which something was sent.
	Sent Number `json:"sent"`
	// Encode and Decode are CPU time, in nanoseconds a sample.
	Encode Number `json:"encode_ns_per_sample"`
	Decode Number `json:"decode_ns_per_sample"`
}

// A Number is NaN if it does not apply, and +Inf for the SNR of an exact copy.
// JSON has null for both.
type Number float64

func (n Number) finite() bool { return math.Abs(float64(n)) <= math.MaxFloat64 }

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.finite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// Text returns the number to the given decimals, or "exact", or "-".
func (n Number) Text(decimals int) string {
	switch {
	case n.finite():
		return strconv.FormatFloat(float64(n), 'f', decimals, 64)
	case n > 0:
		return "exact"
	default:
		return "-"
	}
}

// Score measures a round trip that was made elsewhere, and not timed. decoded has
// as many samples as the signal.
func (s *Signal) Score(bytes int64, decoded []float64) Figures {
	f := figuresOf(s, outcome{decoded: decoded, bytes: bytes, sent: math.NaN()})
	f.Encode, f.Decode = Number(math.NaN()), Number(math.NaN())
	return f
}

func figuresOf(s *Signal, o outcome) Figures {
	values, bits := float64(s.values()), 8*float64(o.bytes)
	snr, worst := wholeSNR(s, o.decoded)
	return Figures{
		Kbps: Number(bits / s.Seconds() / 1000), BitsPerSample: Number(bits / values),
		SNR: Number(snr), SegmentalSNR: Number(segmentalSNR(s, o.decoded)), MaxError: Number(worst),
		ESTOI: Number(s.intelligibility(o.decoded)), Sent: Number(o.sent / values),
		Encode: Number(float64(o.encode) / values), Decode: Number(float64(o.decode) / values),
	}
}

// mean returns nil for no runs. Decibels are averaged as decibels. A file that
// came back exact has no finite SNR, and is left out of that mean unless all did.
func mean(runs []Run) *Figures {
	if len(runs) == 0 {
		return nil
	}
	average := func(field func(Run) Number) Number {
		var sum, count Number
		for _, run := range runs {
			if x := field(run); x.finite() {
				sum, count = sum+x, count+1
			}
		}
		if count == 0 {
			return field(runs[0])
		}
		return sum / count
	}
	m := &Figures{
		Kbps:          average(func(r Run) Number { return r.Kbps }),
		BitsPerSample: average(func(r Run) Number { return r.BitsPerSample }),
		SNR:           average(func(r Run) Number { return r.SNR }),
		SegmentalSNR:  average(func(r Run) Number { return r.SegmentalSNR }),
		ESTOI:         average(func(r Run) Number { return r.ESTOI }),
		Sent:          average(func(r Run) Number { return r.Sent }),
		Encode:        average(func(r Run) Number { return r.Encode }),
		Decode:        average(func(r Run) Number { return r.Decode }),
	}
	for _, run := range runs {
		m.MaxError = max(m.MaxError, run.MaxError)
	}
	return m
}

// power is sums of squares of a signal and of its error, without the samples
// that are missing or infinite.
type power struct{ signal, noise float64 }

func (p *power) add(x, decoded, level float64) {
	if Number(x).finite() {
		p.signal, p.noise = p.signal+(x-level)*(x-level), p.noise+(x-decoded)*(x-decoded)
	}
}

func (p power) decibels() float64 {
	if p.noise == 0 {
		return math.Inf(1)
	}
	return 10 * math.Log10(p.signal/p.noise)
}

// wholeSNR also returns the largest error. A table's columns each have their own
// unit, so its SNR is the worst column's, about that column's mean.
func wholeSNR(s *Signal, decoded []float64) (snr, worst float64) {
	var all power
	snr = math.Inf(1)
	for c := s.firstValue(); c < s.Channels; c++ {
		var level, count float64
		for i := c; i < len(decoded); i += s.Channels {
			if x := s.Samples[i]; Number(x).finite() {
				count++
				level += (x - level) / count
				worst = max(worst, math.Abs(x-decoded[i]))
			}
		}
		var column power
		for i := c; i < len(decoded); i += s.Channels {
			column.add(s.Samples[i], decoded[i], level)
			all.add(s.Samples[i], decoded[i], 0)
		}
		snr = min(snr, column.decibels())
	}
	if s.Format.Encoding != codec.Table {
		snr = all.decibels()
	}
	return snr, worst
}

// segmentalSNR is the mean over 20 ms frames, each clamped to −10…60 dB, leaving
// out those that are 30 dB or more below the mean power.
func segmentalSNR(s *Signal, decoded []float64) float64 {
	if !s.audible() {
		return math.NaN()
	}
	size := int(math.Round(0.02*min(s.Rate, MaxSamples))) * s.Channels
	segments := make([]power, len(decoded)/size)
	var total float64
	for i, x := range s.Samples[:len(segments)*size] {
		segments[i/size].add(x, decoded[i], 0)
	}
	for _, segment := range segments {
		total += segment.signal
	}
	var sum, count float64
	for _, segment := range segments {
		if segment.signal > total/float64(len(segments))/1000 {
			sum, count = sum+min(max(segment.decibels(), -10), 60), count+1
		}
	}
	return sum / count
}
