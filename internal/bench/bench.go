// Package bench measures nutc and its peers on the same signals, by really
// encoding and decoding them. It trusts no codec's own account of its quality:
// sizes are counted in bytes, and errors are taken from the decoded samples.
package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/nutc/nutc/internal/optionname"
)

// A System is one codec at one setting.
type System struct {
	// Family names the curve that it lies on, and Setting its place there.
	Family  string `json:"family"`
	Setting string `json:"setting"`

	roundTrip func(ctx context.Context, s *Signal, dir string) (outcome, error)
	// convert, unless it is nil, gives the signal that is measured in place of a file's.
	convert func(*Signal) *Signal
}

// An outcome is a signal after its round trip.
type outcome struct {
	decoded        []float64 // in the signal's units, and aligned with it
	bytes          int64
	sent           float64 // samples, or NaN if the codec does not say
	encode, decode time.Duration
}

// An unsuited is a system's reason for not taking a signal, which is no failure.
type unsuited struct{ error }

func unsuitedBecause(reason string) error { return unsuited{errors.New(reason)} }

// A Result is what one system did with each file.
type Result struct {
	System
	// Mean is over the runs, or nil if a file was skipped.
	Mean    *Figures `json:"mean"`
	Runs    []Run    `json:"runs"`
	Skipped []Skip   `json:"skipped,omitempty"`
}

// A Run is the figures for one file.
type Run struct {
	File string `json:"file"`
	Figures

	index int // of the file, since two may share a name
}

// A Skip says why a system did not take a file.
type Skip struct {
	File   string `json:"file"`
	Reason string `json:"reason"`
}

// A Report is everything that was measured.
type Report struct {
	Files   []File   `json:"files"`
	Results []Result `json:"results"`
	// Absent lists the peers that are not on the PATH.
	Absent []string `json:"absent,omitempty"`
	// Sensors has a comparison for each file that is not sound.
	Sensors []SensorComparison `json:"sensors,omitempty"`
	// Speed is taken only by [ComparePeers].
	Speed []Timing `json:"speed,omitempty"`

	sections *sections // nil for a sweep
}

// A Progress is told before each step of a phase how many are done.
type Progress func(phase string, done, total int)

// Sweep measures every mode, predictor and preset, and the peers on the PATH.
func Sweep(ctx context.Context, sources []Source, progress Progress) (*Report, error) {
	report, err := measure(ctx, sources, slices.Concat(ourSweep(), peerSweep()), progress)
	if err != nil {
		return nil, err
	}
	return report, report.compareSensors(ctx, sources, progress)
}

// measure holds one signal in memory at a time.
func measure(ctx context.Context, sources []Source, systems []System, progress Progress) (*Report, error) {
	dir, err := os.MkdirTemp("", "nutc-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // nothing depends on it

	report := &Report{Results: make([]Result, len(systems)), Absent: absentTools()}
	for i, source := range sources {
		signal, err := source()
		if err != nil {
			return nil, err
		}
		report.Files = append(report.Files, signal.File)
		for j, system := range systems {
			progress("measuring", i*len(systems)+j, len(sources)*len(systems))
			result := &report.Results[j]
			result.System = system
			figures, err := system.measure(ctx, signal, dir)
			switch {
			case ctx.Err() != nil:
				return nil, context.Cause(ctx)
			case errors.As(err, new(unsuited)):
				result.Skipped = append(result.Skipped, Skip{signal.Name, optionname.AsFlags(err.Error())})
			case err != nil:
				return nil, fmt.Errorf("%s: %s at %s: %w", signal.Name, system.Family, system.Setting, err)
			default:
				result.Runs = append(result.Runs, Run{signal.Name, figures, i})
			}
		}
	}
	for i := range report.Results {
		if result := &report.Results[i]; len(result.Skipped) == 0 {
			result.Mean = mean(result.Runs)
		}
	}
	return report, nil
}

func (s System) measure(ctx context.Context, signal *Signal, dir string) (Figures, error) {
	if s.convert != nil {
		signal = s.convert(signal)
	}
	o, err := s.roundTrip(ctx, signal, dir)
	if err != nil {
		return Figures{}, err
	}
	if len(o.decoded) != len(signal.Samples) {
		return Figures{}, fmt.Errorf("%d samples went in and %d came out", len(signal.Samples), len(o.decoded))
	}
	return figuresOf(signal, o), nil
}
