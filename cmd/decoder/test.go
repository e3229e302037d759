package main

import (
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/decoding"
)

type testCommand struct {
	In []string `arg:"" help:".nutc files, folders of them, or - for standard input."`
	cli.RunFlags
}

func (c *testCommand) Run() error {
	return cli.RunBatch(cli.Batch{Activity: "testing", Inputs: c.In, Takes: cli.IsStream, RunFlags: c.RunFlags}, test)
}

func test(task *cli.Task) (none decoding.Report, _ error) {
	file, err := cli.Open(task.In)
	if err != nil {
		return none, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	source, _, err := decoding.Open(file, decoding.Options{Threads: task.Threads})
	if err != nil {
		return none, cli.In(task.In, err)
	}
	task.Confine(source.Format())
	progress := task.Progress(source.Frames)
	defer progress.Finish()
	frames, err := cli.Pump(source, progress, func([]float64) error { return nil })
	report := decoding.Summarise(source.Format(), frames)
	report.Remark = "intact"
	return report, cli.In(task.In, err)
}
