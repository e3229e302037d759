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

// A Race times whole processes, from WAV file to WAV file, on a long signal.
type Race struct {
	// Encoder and Decoder are the paths of nutc's programs.
	Encoder, Decoder string
	// Length is how long the signal is made by repetition. 0 means no race.
	Length time.Duration
}

// A Timing is the best of several runs of one pair of programs.
type Timing struct {
	Family  string `json:"family"`
	Setting string `json:"setting"`
	// Samples is the length of the signal.
	Samples int `json:"samples"`
	// The times are in nanoseconds a sample: of CPU, and on the clock.
	Encode        Number `json:"encode_ns_per_sample"`
	Decode        Number `json:"decode_ns_per_sample"`
	EncodeElapsed Number `json:"encode_elapsed_ns_per_sample"`
	DecodeElapsed Number `json:"decode_elapsed_ns_per_sample"`
}

const (
	heats = 3
	// bestShare is how much shorter the slow preset's signal is.
	bestShare = 30
	// longestRace keeps the scratch files under a gigabyte, in samples.
	longestRace = 1 << 26
)

// A runner is a pair of programs and the signal that they get.
type runner struct {
	peer
	samples []float64
	frames  int
}

func (r Race) nutc(flags string, threads int) peer {
	return peer{
		"nutc", fmt.Sprintf("%s --threads %d", flags, threads), "packed.nutc",
		append([]string{r.Encoder}, words("in.wav -f -o packed.nutc %s --threads %d", flags, threads)...),
		append([]string{r.Decoder}, words("packed.nutc -f -o out.wav --threads %d", threads)...),
	}
}

func (r Race) runners(s *Signal) (runners []runner) {
	frames := int(max(1, min(r.Length.Seconds()*s.Rate, float64(longestRace/s.Channels))))
	var peers []peer
	if s.telephone {
		peers = append(peers, ffmpegG726(4))
	}
	peers = append(peers, wavpack(hybridFamily, "-s0 -b3"), wavpack(hybridFamily, "-hh -s0 -b3"))
	if s.Format.Encoding != codec.Float && s.Channels <= 8 {
		peers = append(peers, flac())
	}
	bounded := fmt.Sprint("--max-error ", 30*fullScale(s.Format)/(1<<15))
	for _, flags := range []string{bounded, "--snr 30", fmt.Sprint("--bitrate ", 3*s.Rate*float64(s.Channels)/1000), "--lossless"} {
		peers = append(peers, r.nutc(flags, 1), r.nutc(flags, 2))
	}
	for _, p := range peers {
		if p.installed() {
			runners = append(runners, runner{p, s.Samples, frames})
		}
	}
	silence := runner{r.nutc(bounded, 1), make([]float64, 4096*s.Channels), frames}
	silence.family = "nutc, on silence"
	return append(runners, silence, runner{r.nutc(bounded+" --preset best", 1), s.Samples, max(1, frames/bestShare)})
}

// run interleaves the heats, so that a busy moment does not fall on one runner.
func (r Race) run(ctx context.Context, sources []Source, files []File, progress Progress) ([]Timing, error) {
	if r.Length == 0 {
		return nil, nil
	}
	s, err := raceSignal(sources, files)
	if err != nil || s == nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "nutc-race-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // nothing depends on it

	runners := r.runners(s)
	timings := make([]Timing, len(runners))
	for step := range heats * len(runners) {
		progress("timing", step, heats*len(runners))
		i := step % len(runners)
		t, p := &timings[i], runners[i]
		if step < len(runners) {
			never := Number(math.Inf(1))
			*t = Timing{p.family, p.setting, p.frames * s.Channels, never, never, never, never}
		}
		if err := saveWAV(filepath.Join(dir, "in.wav"), s.wavFormat(), p.samples, p.frames); err != nil {
			return nil, err
		}
		keepBest := func(args []string, output string, cpu, elapsed *Number) error {
			_ = os.Remove(filepath.Join(dir, output)) // replacing a file would be timed too
			used, took, err := run(ctx, dir, args)
			if err != nil {
				return fmt.Errorf("timing %s at %s: %w", p.family, p.setting, err)
			}
			*cpu, *elapsed = min(*cpu, Number(used)/Number(t.Samples)), min(*elapsed, Number(took)/Number(t.Samples))
			return nil
		}
		if err := keepBest(p.encode, p.packed, &t.Encode, &t.EncodeElapsed); err != nil {
			return nil, err
		}
		if err := keepBest(p.decode, "out.wav", &t.Decode, &t.DecodeElapsed); err != nil {
			return nil, err
		}
	}
	return timings, nil
}

// raceSignal joins the files that are like the first 8 kHz mono one, or failing
// that like the first that is not a table. It returns nil if all are tables.
func raceSignal(sources []Source, files []File) (joined *Signal, err error) {
	speech := slices.ContainsFunc(files, func(f File) bool { return f.telephone })
	for i, source := range sources {
		if speech && !files[i].telephone || joined != nil && len(joined.Samples) >= MaxSamples {
			continue
		}
		s, err := source()
		if err != nil {
			return nil, err
		}
		switch f := s.wavFormat(); {
		case f.Encoding == codec.Table || slices.ContainsFunc(s.Samples, math.IsNaN):
		case joined == nil:
			joined = &Signal{s.File, f, slices.Clone(s.Samples)}
		case f.Rate == joined.Rate && f.Channels == joined.Channels && fullScale(f) == fullScale(joined.Format):
			joined.Samples = append(joined.Samples, s.Samples...)
		}
	}
	return joined, nil
}

func speedTable(timings []Timing) table {
	t := table{
		Title:  fmt.Sprintf("Speed of whole processes: ns per sample, best of %d runs", heats),
		Labels: 2,
		Header: [][]string{{"", "", "", "CPU", "CPU", "clock", "clock"}, {"system", "setting", "samples", "encode", "decode", "encode", "decode"}},
	}
	reference := slices.IndexFunc(timings, func(t Timing) bool { return t.Family == ffmpegG726Family })
	if reference >= 0 {
		t.Header[0], t.Header[1] = append(t.Header[0], "× G.726", "× G.726"), append(t.Header[1], "encode", "decode")
	}
	for _, x := range timings {
		row := []string{x.Family, x.Setting, fmt.Sprint(x.Samples), x.Encode.text(1), x.Decode.text(1), x.EncodeElapsed.text(1), x.DecodeElapsed.text(1)}
		if reference >= 0 {
			row = append(row, (timings[reference].Encode / x.Encode).text(2), (timings[reference].Decode / x.Decode).text(2))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
