package bench

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/nutc/nutc/codec"
)

// A Race times whole processes, from WAV file to WAV file, on long signals.
type Race struct {
	// Encoder and Decoder are the paths of nutc's programs.
	Encoder, Decoder string
	// Length is how long 8 kHz mono is made by repetition. Other signals get as
	// many samples. 0 means no race.
	Length time.Duration
}

// A Timing is what one pair of programs took, at best over several runs.
type Timing struct {
	Signal  string  `json:"signal"`
	Family  string  `json:"family"`
	Setting string  `json:"setting"`
	Samples int     `json:"samples"`
	Seconds float64 `json:"seconds"`
	Encode  Cost    `json:"encode"`
	Decode  Cost    `json:"decode"`
}

// A Cost is what one program took.
type Cost struct {
	// CPU and Clock are in nanoseconds a sample.
	CPU   Number `json:"cpu_ns_per_sample"`
	Clock Number `json:"clock_ns_per_sample"`
	// Memory is the peak resident size in megabytes, which only Linux tells.
	Memory Number `json:"peak_mb"`
}

func (c *Cost) keepBest(cpu, clock time.Duration, samples int) {
	c.CPU, c.Clock = min(c.CPU, Number(cpu)/Number(samples)), min(c.Clock, Number(clock)/Number(samples))
}

const (
	heats = 5
	// The slow preset gets fewer heats, on a shorter signal.
	bestHeats, bestShare = 2, 10
	// longestRace keeps the scratch files under a gigabyte, in samples.
	longestRace = 1 << 26
)

// A runner is a pair of programs and the signal that they get.
type runner struct {
	peer
	signal        *Signal
	frames, heats int
	live          *codec.Target // if set, the library codes packets to this target instead
}

func (r Race) nutc(flags string, threads int) peer {
	return peer{
		"nutc", fmt.Sprintf("%s --threads %d", flags, threads), "packed.nutc",
		append([]string{r.Encoder}, words("in.wav -o packed.nutc %s --threads %d", flags, threads)...),
		append([]string{r.Decoder}, words("packed.nutc -o out.wav --threads %d", threads)...),
	}
}

func (r Race) runners(s *Signal) (runners []runner) {
	frames := max(bestShare, int(min(8000*r.Length.Seconds(), longestRace))/s.Channels)
	var peers []peer
	if s.telephone {
		peers = append(peers, ffmpegG726(4))
	}
	peers = append(peers, wavpack(hybridFamily, "-s0 -b3"), wavpack(hybridFamily, "-hh -s0 -b3"))
	if s.Format.Encoding != codec.Float && s.Channels <= 8 {
		peers = append(peers, flac())
	}
	bound := 30 * fullScale(s.Format) / (1 << 15)
	bounded := fmt.Sprint("--max-error ", bound)
	rate := fmt.Sprint("--bitrate ", 3*s.Rate*float64(s.Channels)/1000)
	for _, flags := range []string{bounded, "--snr 30", rate, "--lossless"} {
		peers = append(peers, r.nutc(flags, 1), r.nutc(flags, 2))
	}
	peers = append(peers, r.nutc(rate+" --preset better", 1), r.nutc(rate+" --tune listening", 1))
	for _, p := range peers {
		if p.installed() {
			runners = append(runners, runner{p, s, frames, heats, nil})
		}
	}
	silence := runner{r.nutc(bounded, 1), &Signal{File: s.File, Format: s.Format, Samples: make([]float64, 4096*s.Channels)}, frames, heats, nil}
	silence.family = "nutc, on silence"
	live := peer{family: "nutc, live in a library", setting: bounded + " --packet 20ms"}
	runners = append(runners, silence, runner{live, s, frames / liveShare, heats, new(codec.MaxError(bound))})
	for _, target := range []string{"--lossless", "--snr 30"} {
		runners = append(runners, runner{r.nutc(target+" --preset best", 2), s, frames / bestShare, bestHeats, nil})
	}
	return runners
}

// run interleaves the heats, so that a busy moment does not fall on one runner.
func (r Race) run(ctx context.Context, sources []Source, files []File, progress Progress) ([]Timing, error) {
	if r.Length == 0 {
		return nil, nil
	}
	signals, err := raceSignals(sources, files)
	if err != nil {
		return nil, err
	}
	var runners []runner
	for _, s := range signals {
		runners = append(runners, r.runners(s)...)
	}
	timings := make([]Timing, len(runners))
	for step := range heats * len(runners) {
		progress("timing", step, heats*len(runners))
		i, heat := step%len(runners), step/len(runners)
		if p := runners[i]; heat < p.heats {
			if err := p.runHeat(ctx, &timings[i], heat == 0); err != nil {
				return nil, fmt.Errorf("timing %s at %s: %w", p.family, p.setting, err)
			}
		}
	}
	return timings, nil
}

// runHeat runs both programs once in a fresh folder, and keeps their best in t.
func (p runner) runHeat(ctx context.Context, t *Timing, first bool) error {
	s := p.signal
	if first {
		unknown := Cost{Number(math.Inf(1)), Number(math.Inf(1)), Number(math.NaN())}
		*t = Timing{
			fmt.Sprintf("%d × %g Hz", s.Channels, s.Rate), p.family, p.setting,
			p.frames * s.Channels, float64(p.frames) / s.Rate, unknown, unknown,
		}
	}
	if p.live != nil {
		return p.runLive(t)
	}
	dir, err := os.MkdirTemp("", "nutc-race-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // nothing depends on it
	if err := saveWAV(filepath.Join(dir, "in.wav"), s.Format, s.Samples, p.frames); err != nil {
		return err
	}
	for i, cost := range []*Cost{&t.Encode, &t.Decode} {
		u, err := run(ctx, dir, [][]string{p.encode, p.decode}[i], first)
		if err != nil {
			return err
		}
		cost.keepBest(u.cpu, u.elapsed, t.Samples)
		if u.peakBytes > 0 {
			cost.Memory = Number(u.peakBytes) / 1e6
		}
	}
	return nil
}

// raceSignals returns the 8 kHz mono files end to end, and the stereo audio files
// likewise. If there are neither, it makes do with any that a WAV file can hold,
// and converts sound to 8 kHz mono, so that G.726 can run.
func raceSignals(sources []Source, files []File) (signals []*Signal, err error) {
	const makeDo = 2
	for rule, wanted := range []func(File) bool{
		func(f File) bool { return f.telephone },
		func(f File) bool { return f.Channels == 2 && f.Rate >= musicRate },
		func(File) bool { return len(signals) == 0 },
	} {
		var joined *Signal
		for i, source := range sources {
			if !wanted(files[i]) || joined != nil && len(joined.Samples) >= MaxSamples {
				continue
			}
			s, err := source()
			if err != nil {
				return nil, err
			}
			if rule == makeDo {
				s = s.Telephone()
			}
			switch f := s.wavFormat(); {
			case f.Encoding == codec.Table || slices.ContainsFunc(s.Samples, math.IsNaN):
			case joined == nil:
				joined = &Signal{File: s.File, Format: f, Samples: slices.Clone(s.Samples)}
			case f.Rate == joined.Rate && f.Channels == joined.Channels && fullScale(f) == fullScale(joined.Format):
				joined.Samples = append(joined.Samples, s.Samples...)
			}
		}
		if joined != nil {
			signals = append(signals, joined)
		}
	}
	return signals, nil
}

// speedTables has a table for each signal. Each cell is for encoding, then decoding.
func speedTables(timings []Timing) (tables []table) {
	var first Timing // of the signal, which is G.726 where that runs
	for _, t := range timings {
		if t.Signal != first.Signal {
			first = t
			tables = append(tables, table{
				Title:  fmt.Sprintf("Speed of whole processes on %.0f s of %s: encoding / decoding", t.Seconds, t.Signal),
				Labels: 2,
				Header: [][]string{
					{"", "", "CPU", "clock", "× real", "peak", "× as fast"},
					{"system", "setting", "ns/sample", "ns/sample", "time", "MB", "as G.726"},
				},
			})
		}
		both := func(decimals int, figure func(Cost) Number) string {
			return figure(t.Encode).Text(decimals) + " / " + figure(t.Decode).Text(decimals)
		}
		ratio := "-"
		if first.Family == ffmpegG726Family {
			ratio = (first.Encode.CPU / t.Encode.CPU).Text(2) + " / " + (first.Decode.CPU / t.Decode.CPU).Text(2)
		}
		last := &tables[len(tables)-1]
		last.Rows = append(last.Rows, []string{
			t.Family, t.Setting, both(1, func(c Cost) Number { return c.CPU }), both(1, func(c Cost) Number { return c.Clock }),
			both(0, func(c Cost) Number { return Number(1e9*t.Seconds/float64(t.Samples)) / c.Clock }),
			both(0, func(c Cost) Number { return c.Memory }), ratio,
		})
	}
	return tables
}
