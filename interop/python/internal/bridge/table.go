package bridge

import (
	"fmt"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/table"
	"github.com/nutc/nutc/interop/internal/binding"
)

// A dataFrame has a block for each column.
type dataFrame struct {
	Rate    float64
	Rows    int
	Columns []column
}

// A column's block has a float64 for each number, an int32 for each text, and the three
// int64 of a [table.Instant] for each time.
type column struct {
	Name   string           `json:"name"`
	Type   table.ColumnType `json:"type"`
	Time   bool             `json:"time"`
	Series bool             `json:"series"`
	Exact  bool             `json:"exact"`
	// Labels are the texts that the block picks from. It has −1 for a missing one.
	Labels []string `json:"labels,omitempty"`
}

// noTime is a missing time's first number, as it is NumPy's NaT.
const noTime = math.MinInt64

func (c *column) isNumbers() bool {
	return c.Type == table.Numbers || c.Type == table.WholeNumbers
}

// size returns the bytes of a cell.
func (c *column) size() int {
	switch {
	case c.isNumbers():
		return 8
	case c.Type == table.Text:
		return 4
	default:
		return 3 * 8
	}
}

func instantOf(t [3]int64) table.Instant {
	return table.Instant{Whole: t[0], Billionths: t[1], Offset: t[2]}
}

func (t *dataFrame) signal(blocks [][]byte) (*memory, error) {
	columns := make([]table.Column, len(t.Columns))
	for i, c := range t.Columns {
		columns[i] = table.Column{Name: c.Name, Type: c.Type, Time: c.Time, Series: c.Series, Exact: c.Exact}
		for j := 0; !c.isNumbers() && c.Type != table.Text && j < t.Rows; j++ {
			if date := items[[3]int64](blocks[i])[j]; date[0] != noTime {
				columns[i].First = instantOf(date)
				break
			}
		}
	}
	format, err := table.NewFormat(t.Rate, columns)
	if err != nil {
		return nil, err
	}
	row, m := table.NewRow(format), &memory{format: format, frames: t.Rows}
	setters := make([]func(int) error, len(columns))
	for i := range setters {
		setters[i] = t.Columns[i].setter(row, i, blocks[i])
	}
	m.load = func(dst []float64, first int) (rows int, _ error) {
		m.notes = m.notes[:0]
		for samples := dst[:0]; len(samples) < len(dst); rows++ {
			for i, set := range setters {
				if err := set(first + rows); err != nil {
					return 0, fmt.Errorf("column %q: %w", columns[i].Name, err)
				}
			}
			samples, m.notes = row.Store(samples, m.notes)
		}
		return rows, nil
	}
	return m, nil
}

// setter returns a function that sets the row's cell i to an element of the block.
func (c *column) setter(row *table.Row, i int, block []byte) func(int) error {
	numbers, codes, dates := items[float64](block), items[int32](block), items[[3]int64](block)
	switch {
	case c.isNumbers():
		return func(j int) error {
			row.SetNumber(i, numbers[j])
			return nil
		}
	case c.Type == table.Text:
		return func(j int) error {
			if codes[j] < 0 {
				return nil
			}
			return row.SetText(i, c.Labels[codes[j]])
		}
	default:
		return func(j int) error {
			if dates[j][0] == noTime {
				return nil
			}
			return row.SetDate(i, instantOf(dates[j]))
		}
	}
}

// A gatherer makes the block of a column.
type gatherer struct {
	*column
	out     *block
	known   map[string]int32
	numbers []float64
	codes   []int32
	times   [][3]int64
}

// extend makes room for some rows.
func (g *gatherer) extend(rows int) (err error) {
	switch {
	case g.isNumbers():
		g.numbers, err = extend[float64](g.out, rows)
	case g.Type == table.Text:
		g.codes, err = extend[int32](g.out, rows)
	default:
		g.times, err = extend[[3]int64](g.out, rows)
	}
	return err
}

// take puts a row's cell i, which is not a number, in place j of that room.
func (g *gatherer) take(row *table.Row, i, j int) {
	if g.times != nil {
		g.times[j] = [3]int64{noTime}
		if t, ok := row.Instant(i); ok {
			g.times[j] = [3]int64{t.Whole, t.Billionths, t.Offset}
		}
		return
	}
	text, present := row.Text(i)
	code, known := g.known[text]
	if !present {
		code = -1
	} else if !known {
		code = int32(len(g.Labels))
		g.known[text], g.Labels = code, append(g.Labels, text)
	}
	g.codes[j] = code
}

func (c *call) collectTable(r table.Reader, expected int64) error {
	row, err := binding.NewRow(r)
	if err != nil {
		return err
	}
	channels := r.Format().Channels
	for _, described := range row.Columns() {
		c.Columns = append(c.Columns, column{Name: described.Name, Type: described.Type, Time: described.Time})
	}
	gatherers := make([]gatherer, len(c.Columns))
	for i := range gatherers {
		gatherers[i] = gatherer{column: &c.Columns[i], out: c.newBlock(), known: map[string]int32{}}
		if err := gatherers[i].out.reserve(max(expected, 0), c.Columns[i].size()); err != nil {
			return err
		}
	}
	return binding.Each(r, c.progress, func(samples []float64, notes []codec.Note) error {
		frames, rows := len(samples)/channels, 0
		for i := range gatherers {
			if err := gatherers[i].extend(frames); err != nil {
				return err
			}
		}
		for frame, own := range table.Frames(samples, channels, notes) {
			if !row.Load(frame, own) {
				continue
			}
			for i := range gatherers {
				if g := &gatherers[i]; g.numbers != nil {
					g.numbers[rows] = row.Number(i)
				} else {
					g.take(row, i, rows)
				}
			}
			rows++
		}
		for _, g := range gatherers { // some frames may have been no rows
			g.out.data = g.out.data[:len(g.out.data)-(frames-rows)*g.size()]
		}
		return nil
	})
}
