package main

import (
	"fmt"
	"os"

	"github.com/nutc/nutc/internal/bench"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/papers"
)

// A papersReport is the JSON form of --papers.
type papersReport struct {
	Files  []bench.File   `json:"files"`
	Tables []papers.Table `json:"tables"`
}

// recordings are what the experiments run on.
type recordings struct {
	files   []bench.File
	speech  [][]float64
	samples int // of speech
	music   []float64
}

func (r *recordings) add(source bench.Source) error {
	signal, err := source()
	if err != nil {
		return err
	}
	counts, music, err := signal.Recording()
	switch {
	case err != nil:
		return err
	case music && r.music != nil:
		cli.Warn(signal.Name + " is not used: the experiment on music takes one recording")
		return nil
	case music:
		r.music = counts
	case r.samples+len(counts) > bench.MaxSamples:
		return fmt.Errorf("the experiments take at most %d s of speech in all: give fewer files", bench.MaxSamples/8000)
	default:
		r.speech, r.samples = append(r.speech, counts), r.samples+len(counts)
	}
	if r.files = append(r.files, signal.File); signal.Cut {
		cli.Warn(fmt.Sprintf("only the first %.1f s of %s are used", signal.Seconds(), signal.Name))
	}
	return nil
}

func (c *benchCommand) rerunPapers(sources []bench.Source) error {
	var given recordings
	for _, source := range sources {
		if err := given.add(source); err != nil {
			return err
		}
	}
	if len(c.Files) == 0 || given.speech == nil {
		cli.Warn("the experiments on speech use the built-in synthetic sample: name 8 kHz recordings for figures that compare better")
	}
	if given.speech == nil {
		if err := given.add(builtInSample); err != nil {
			return err
		}
	}

	report, experiments := papersReport{Files: given.files}, papers.All(given.speech, given.music)
	progress := cli.NewProgress("experimenting", int64(len(experiments)))
	defer progress.Finish()
	for _, experiment := range experiments {
		tables, err := experiment()
		if err != nil {
			return err
		}
		report.Tables = append(report.Tables, tables...)
		progress.Add(1)
	}
	progress.Finish()
	if c.JSON {
		return cli.PrintJSON(os.Stdout, report)
	}
	for _, table := range report.Tables {
		if _, err := fmt.Println(table); err != nil {
			return err
		}
	}
	return nil
}
