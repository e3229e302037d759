package bench

import (
	"cmp"
	"context"
	"slices"

	"github.com/nutc/nutc/codec"
)

// The targets at which the presets are set beside the peers.
var (
	errorBounds = []float64{2, 5, 20}
	speechRates = []float64{8, 12, 16, 24, 32} // kbit/s
)

// ComparePeers sets the presets beside the peers: lossless, at bounded errors, at fixed
// bit rates, and for speed. The bit rates are for the files that are 8 kHz mono. If there
// are none, all the sounds are converted to that.
func ComparePeers(ctx context.Context, sources []Source, race Race, progress Progress) (*Report, error) {
	presets := func(targets ...codec.Target) (systems []System) {
		for _, target := range targets {
			systems = append(systems, ours(residualFamily, codec.Options{Target: target}))
		}
		for _, target := range targets {
			systems = append(systems, ours(bestFamily, codec.Options{Target: target, Preset: codec.BestPreset}))
		}
		return systems
	}
	var bounds, rates []codec.Target
	for _, bound := range errorBounds {
		bounds = append(bounds, codec.MaxError(bound))
	}
	for _, rate := range speechRates {
		rates = append(rates, codec.Bitrate(rate))
	}
	lossless, bounded := slices.Concat(presets(codec.Lossless()), losslessPeers()), presets(bounds...)
	speech := presets(rates...)
	for _, f := range []struct {
		family  string
		options codec.Options
	}{
		{betterFamily, codec.Options{Preset: codec.BetterPreset}},
		{listeningFamily, codec.Options{Tune: codec.Listening}},
		{bestListeningFamily, codec.Options{Tune: codec.Listening, Preset: codec.BestPreset}},
	} {
		for _, f.options.Target = range rates {
			speech = append(speech, ours(f.family, f.options))
		}
	}
	speech = append(speech, lossyPeers()...)
	for i := range bounded {
		bounded[i].convert = (*Signal).inCounts
	}
	narrow := !slices.ContainsFunc(sources, func(source Source) bool {
		s, err := source() // an error will show again
		return err == nil && s.telephone
	})
	for i, system := range speech {
		if narrow {
			speech[i].convert = (*Signal).Telephone
		}
		speech[i].roundTrip = func(ctx context.Context, s *Signal, dir string) (outcome, error) {
			if !s.telephone {
				return outcome{}, errNotSpeech
			}
			return system.roundTrip(ctx, s, dir)
		}
	}

	report, err := measure(ctx, sources, slices.Concat(lossless, bounded, speech), progress)
	if err != nil {
		return nil, err
	}
	report.sections = &sections{
		report.Results[:len(lossless)], report.Results[len(lossless):][:len(bounded)], report.Results[len(lossless)+len(bounded):], narrow,
	}
	if err := report.compareSensors(ctx, sources, progress); err != nil {
		return nil, err
	}
	report.Speed, err = race.run(ctx, sources, report.Files, progress)
	return report, err
}

var errNotSpeech = unsuitedBecause("bit rates are compared on 8 kHz mono")

// sections are the parts of a comparison with the peers.
type sections struct {
	lossless, bounded, speech []Result
	narrowed                  bool // the speech was converted to 8 kHz mono
}

// peerTables lays out a comparison with the peers.
func (r *Report) peerTables() []table {
	tables := []table{r.sizeTable("Lossless: bits per sample", r.sections.lossless), r.sizeTable("Bounded error: bits per sample", r.sections.bounded)}
	var speech []Result
	for _, result := range r.sections.speech {
		if result.Mean = mean(result.Runs); result.Mean != nil {
			speech = append(speech, result)
		}
	}
	if len(speech) > 0 {
		rates := resultTable(speech)
		rates.Title = "Fixed bit rates: mean over the files that are 8 kHz mono"
		if r.sections.narrowed {
			rates.Title = "Fixed bit rates: mean over the sounds, converted to 8 kHz mono"
		}
		tables = append(tables, rates.without(2)) // the race has the speeds
	}
	return append(tables, speedTables(r.Speed)...)
}

// sizeTable has a row for each file and a column for each result.
func (r *Report) sizeTable(title string, results []Result) table {
	t := table{Title: title, Labels: 1, Header: [][]string{{""}, {"file"}}}
	for _, result := range results {
		family := map[string]string{residualFamily: "default", bestFamily: "best"}[result.Family]
		t.Header[0], t.Header[1] = append(t.Header[0], cmp.Or(family, result.Family)), append(t.Header[1], result.Setting)
	}
	addRow := func(name string, wanted func(file int) bool) {
		row := []string{name}
		for _, result := range results {
			cell := "-"
			if m := mean(slices.DeleteFunc(slices.Clone(result.Runs), func(run Run) bool { return !wanted(run.index) })); m != nil {
				cell = m.BitsPerSample.Text(3)
			}
			row = append(row, cell)
		}
		t.Rows = append(t.Rows, row)
	}
	speechFiles := 0
	for i, file := range r.Files {
		addRow(file.Name, func(other int) bool { return other == i })
		if file.telephone {
			speechFiles++
		}
	}
	if speechFiles > 1 {
		addRow("mean of 8 kHz mono", func(file int) bool { return r.Files[file].telephone })
	}
	return t
}
