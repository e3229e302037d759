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

func (c *benchCommand) rerunPapers(sources []bench.Source) error {
	var report papersReport
	var speech [][]float64
	total := 0
	for _, source := range sources {
		signal, err := source()
		if err != nil {
			return err
		}
		counts, err := signal.Speech()
		if err != nil {
			return err
		}
		if signal.Cut {
			cli.Warn(fmt.Sprintf("only the first %.1f s of %s are used", signal.Seconds(), signal.Name))
		}
		report.Files, speech = append(report.Files, signal.File), append(speech, counts)
		if total += len(counts); total > bench.MaxSamples {
			return fmt.Errorf("the experiments take at most %d s of speech in all: give fewer files", bench.MaxSamples/8000)
		}
	}
	if len(c.Files) == 0 {
		cli.Warn("the experiments on speech use the built-in synthetic sample: name recordings for figures that compare better")
	}

	experiments := papers.All(speech)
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
