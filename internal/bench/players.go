package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"

	"github.com/nutc/nutc/codec"
)

type player struct {
	Name, Setting, Figures string
	Audio                  string // a data URL
}

// A performer is a system with the name that its player has.
type performer struct {
	name string
	System
}

const longestExcerpt = 8 // seconds

// players returns the start of a signal as it was, and as each main family gives
// it back at the setting that came nearest to two bits a sample.
func (r *Report) players(ctx context.Context, s *Signal) ([]player, error) {
	const mostSamples = 400_000 // about a megabyte of page
	curves := r.mainCurves()
	if !s.telephone { // or else it is heard side by side with the peers
		curves = append([]curve{{family: listeningFamily, name: "nutc --tune listening"}}, curves...)
	}
	var cast []performer
	for _, c := range curves {
		if system, found := r.nearest(c.family, 2); found {
			cast = append(cast, performer{c.name, system})
		}
	}
	return perform(ctx, s.head(int(min(longestExcerpt*s.Rate, float64(mostSamples/s.Channels)))), cast)
}

// perform returns a player for a signal, and one for each system that takes it.
func perform(ctx context.Context, s *Signal, cast []performer) (players []player, err error) {
	dir, err := os.MkdirTemp("", "nutc-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // nothing depends on it

	add := func(p player, samples []float64) error {
		var wav bytes.Buffer
		err := writeWAV(&wav, codec.Format{Rate: s.Rate, Channels: s.Channels, Encoding: codec.Integer, Bits: 16}, s.counts(samples), s.Frames)
		p.Audio = dataURL("audio/wav", wav.Bytes())
		players = append(players, p)
		return err
	}
	if err := add(player{Name: "Original"}, s.Samples); err != nil {
		return nil, err
	}
	for _, p := range cast {
		o, err := p.roundTrip(ctx, s, dir)
		if errors.As(err, new(unsuited)) && ctx.Err() == nil {
			continue
		} else if err != nil {
			return nil, err
		}
		f := s.Score(o.bytes, o.decoded)
		figures := fmt.Sprintf("%s kbit/s, SNR %s dB, ESTOI %s", threeDigits(f.Kbps), f.SNR.Text(1), f.ESTOI.Text(3))
		if err := add(player{Name: p.name, Setting: p.Setting, Figures: figures}, o.decoded); err != nil {
			return nil, err
		}
	}
	return players, nil
}

// nearest returns the family's system whose rate on the first file was closest.
func (r *Report) nearest(family string, bitsPerSample float64) (system System, found bool) {
	least := math.Inf(1)
	for _, result := range r.Results {
		if result.Family != family || len(result.Runs) == 0 || result.Runs[0].index != 0 {
			continue
		}
		if distance := math.Abs(float64(result.Runs[0].BitsPerSample) - bitsPerSample); distance < least {
			system, found, least = result.System, true, distance
		}
	}
	return system, found
}
