package main

import (
	"errors"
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
	music   *bench.Signal
}

// gather takes the first sound at 32 kHz or more for music, and those below it for speech.
// With no such speech, the music stands in for it, or else the built-in sample.
func gather(sources []bench.Source) (r recordings, _ error) {
	for _, source := range sources {
		signal, err := source()
		if err != nil {
			return r, err
		}
		if err := r.add(signal); err != nil {
			cli.Warn(fmt.Sprintf("%s is not used: %v", signal.Name, err))
		} else if r.files = append(r.files, signal.File); signal.Cut {
			cli.Warn(fmt.Sprintf("only the first %.1f s of %s are used", signal.Seconds(), signal.Name))
		}
	}
	if r.speech == nil && r.music != nil {
		cli.Warn(r.music.Name + " is taken for music and, at 8 kHz, for speech too: a file below 32 kHz would be the speech")
		r.speech = append(r.speech, r.music.Telephone().Counts())
	}
	return r, nil
}

// add returns why a signal is of no use, if it is not.
func (r *recordings) add(signal *bench.Signal) error {
	switch err := signal.SuitsThePapers(); {
	case err != nil:
		return err
	case signal.IsMusic() && r.music != nil:
		return errors.New("the experiment on music takes one recording")
	case signal.IsMusic():
		r.music = signal
		return nil
	}
	counts := signal.Telephone().Counts()
	if r.samples+len(counts) > bench.MaxSamples {
		return fmt.Errorf("the experiments take at most %d s of speech in all", bench.MaxSamples/8000)
	}
	r.speech, r.samples = append(r.speech, counts), r.samples+len(counts)
	return nil
}

func (c *benchCommand) rerunPapers(sources []bench.Source) error {
	given, err := gather(sources)
	if err != nil {
		return err
	}
	if len(c.Files) == 0 || given.speech == nil {
		cli.Warn("the experiments on speech use the built-in synthetic sample: name recordings of speech for figures that compare better")
	}
	if given.speech == nil {
		if given, err = gather([]bench.Source{builtInSample}); err != nil {
			return err
		}
	}
	var music []float64
	if given.music != nil {
		music = given.music.Counts()
	}

	report, experiments := papersReport{Files: given.files}, papers.All(given.speech, music)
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
