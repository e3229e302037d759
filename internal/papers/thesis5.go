package papers

import (
	"errors"
	"fmt"

	"github.com/nutc/nutc/codec"
)

// A system is one row of a table in chapter 5 of the thesis: how to run it, and
// what the thesis got on its one sentence.
type system struct {
	name            string
	options         codec.Options
	sent, snr, kbps float64
}

// nonUniform returns options with the thesis's order and forgetting factor.
func nonUniform(mode codec.Mode, p codec.Predictor, target codec.Target, bits int) codec.Options {
	o := codec.Options{Mode: mode, Predictor: p, Order: 12, Forgetting: 0.99, Target: target, Bits: bits}
	if mode == codec.Flagged {
		o.Law = codec.MuLawCodes
	}
	return o
}

const countingNote = "Our rates count every byte of a file that was decoded, and are means over other speech than " +
	"the thesis's one sentence. Its count, (5.14), charges a flag bit only where the flag changes, which no " +
	"receiver could decode from a file. Counted so, ours would lie between the last two columns."

// NonUniformTransmission reruns tables 5.1 to 5.8 of the thesis, on recordings of
// speech at 8 kHz in 16-bit counts.
func NonUniformTransmission(speech [][]float64) ([]Table, error) {
	if len(speech) == 0 {
		return nil, errors.New("there is no speech to send")
	}
	pcm := func(bits int, snr float64) system {
		return system{"µ-law PCM", codec.Options{Mode: codec.PCM, Law: codec.MuLawCodes, Bits: bits}, 100, snr, float64(8 * bits)}
	}
	a := func(p codec.Predictor, bits int, sent, snr, kbps float64) system {
		return system{"A, " + string(p), nonUniform(codec.Flagged, p, codec.SNR(snr), bits), sent, snr, kbps}
	}
	b := func(p codec.Predictor, bits int, sent, snr, kbps float64) system {
		return system{"B, " + string(p), nonUniform(codec.Flagged, p, codec.BeatQuantiser(bits-1), bits), sent, snr, kbps}
	}
	differential := func(bits int, g726SNR, sent, snr, kbps float64) []system {
		return []system{
			{"G.726", codec.Options{Mode: codec.G726, Bits: bits}, 100, g726SNR, float64(8 * bits)},
			{"non-uniform ADPCM", nonUniform(codec.ADPCM, codec.Lattice, codec.Target{}, bits), sent, snr, kbps},
		}
	}
	fine := []system{b(codec.KalmanRLS, 6, 70.89, 24.47, 37.04), b(codec.Lattice, 6, 70.73, 24.44, 37.01)}
	coarse := []system{b(codec.KalmanRLS, 4, 45.48, 10.69, 17.78), b(codec.Lattice, 4, 44.29, 10.79, 17.37)}
	const (
		ruleA = "Our rule A sends fewer samples than the thesis's, because it spends its noise on the smallest " +
			"errors, not on the first that fit."
		escapes = "Our ADPCM sends an error that overloads the quantiser in coarser steps, where G.726 clips it. " +
			"That, and not the predictor, is what gains SNR on G.726, most of whose noise is in the few samples that overload it."
	)

	var tables []Table
	measured := map[string][]Cell{} // two rows appear twice
	for i, experiment := range []struct {
		title   string
		systems []system
		note    string
	}{
		{"Rule B with 6-bit codes against 5-bit PCM", append([]system{pcm(5, 19.33)}, fine...), countingNote},
		{"Rule B with 4-bit codes against 3-bit PCM", append([]system{pcm(3, 5.26)}, coarse...),
			"At so few bits the SNR depends on where the levels lie. Ours are fitted to each block's peak."},
		{"Rules A and B with 6-bit codes", append(fine, a(codec.KalmanRLS, 6, 72, 24.44, 37.2), a(codec.Lattice, 6, 71, 24.44, 37.1)), ruleA},
		{"Rules A and B with 4-bit codes", append(coarse, a(codec.KalmanRLS, 4, 43.4, 10.79, 16.2), a(codec.Lattice, 4, 40.28, 10.79, 15.14)), ruleA},
		{"Non-uniform ADPCM against G.726 at 2 bits", differential(2, 4.86, 23, 11.67, 7),
			"The thesis's 4.86 dB for G.726 does not reproduce: the standard codec does far better. " +
				"To match it, our system has a narrower zero than the thesis's, and so sends more."},
		{"Non-uniform ADPCM against G.726 at 3 bits", differential(3, 17.25, 70, 20.23, 20), escapes},
		{"Non-uniform ADPCM against G.726 at 4 bits", differential(4, 23.5, 85, 29.78, 29), escapes},
		{"Non-uniform ADPCM against G.726 at 5 bits", differential(5, 29.5, 88, 33.02, 37), escapes},
	} {
		table := Table{
			Title: experiment.title, Source: fmt.Sprintf("Zgheib 2007, Table 5.%d", i+1), Note: experiment.note,
			Columns: []string{"sent, %", "SNR, dB", "kbit/s", "with fixed packing", "codes alone"},
		}
		for _, s := range experiment.systems {
			key := fmt.Sprint(s.options)
			if measured[key] == nil {
				var err error
				if measured[key], err = s.measure(speech); err != nil {
					return nil, fmt.Errorf("%s, %s: %w", table.Source, s.name, err)
				}
			}
			table.Add(s.name, measured[key]...)
		}
		tables = append(tables, table)
	}
	return tables, nil
}

// measure returns the system's row.
func (s *system) measure(speech [][]float64) ([]Cell, error) {
	if s.options.Mode == codec.G726 {
		plain, err := plainG726(speech, s.options.Bits)
		kbps := Ours(s.kbps, 2) // with no header, the codes are all there is
		return []Cell{Beside(100, 100, 1), Beside(plain.snr, s.snr, 2), Beside(s.kbps, s.kbps, 2), kbps, kbps}, err
	}
	usual, err := transmit(speech, s.options)
	fixed := usual
	if o := s.options; err == nil && o.Predictor != "" {
		o.Packing = codec.FixedPacking
		fixed, err = transmit(speech, o)
	}
	return []Cell{
		Beside(100*usual.sent, s.sent, 1), Beside(usual.snr, s.snr, 2), Beside(usual.kbps, s.kbps, 2),
		Ours(fixed.kbps, 2), Ours(usual.sent*float64(8*s.options.Bits), 2),
	}, err
}
