//go:build js && wasm

package main

import (
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/table"
	"github.com/nutc/nutc/interop/internal/binding"
)

// table gives the host a signal by columns. Each that is not text is one of its outputs.
func (j *job) table() error {
	row, err := binding.NewRow(j.source)
	if err != nil {
		return err
	}
	columns, channels := row.Columns(), j.Format().Channels
	for _, c := range columns {
		j.Call("column", c.Name, string(c.Type), c.Time)
	}
	numbers, texts := make([][]float64, len(columns)), make([][]*string, len(columns))
	var rows int64
	return binding.Each(j, j.progress, func(samples []float64, notes []codec.Note) error {
		first := rows
		for frame, own := range table.Frames(samples, channels, notes) {
			if !row.Load(frame, own) {
				continue
			}
			rows++
			for i, c := range columns {
				if c.Type == table.Text {
					texts[i] = append(texts[i], textOf(row, i))
				} else {
					numbers[i] = append(numbers[i], numberOf(row, i, c.Type))
				}
			}
		}
		err := j.send("texts", texts)
		for i := range columns {
			j.writeNumbers(i, numbers[i], first)
			numbers[i], texts[i] = numbers[i][:0], nil
		}
		return err
	})
}

func textOf(row *table.Row, column int) *string {
	if text, ok := row.Text(column); ok {
		return &text
	}
	return nil
}

func numberOf(row *table.Row, column int, t table.ColumnType) float64 {
	if t == table.Numbers || t == table.WholeNumbers {
		return row.Number(column)
	}
	if instant, ok := row.Instant(column); ok {
		return float64(instant.Whole) + float64(instant.Billionths)/1e9
	}
	return math.NaN()
}
