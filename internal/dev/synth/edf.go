package synth

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
)

// An EDF is a made-up EDF or BDF recording, which starts at 23:59:50 on the last
// day of 1999.
type EDF struct {
	BDF      bool
	Form     string // such as EDF+C
	Duration string // of a record; 1 by default
	Records  int
	Count    string // what the header says of that; the truth by default
	Signals  []EDFSignal
}

// An EDFSignal has counts from −2000 to 2000, which stand for −400 to 600 uV.
type EDFSignal struct {
	Label string
	Count int
	// Text makes it a signal of annotations, by giving those of each record.
	Text func(record int) string
}

// Write writes the file. Each signal is a slow random swing with noise on it, that
// takes about 6 bits a sample and now and then meets the end of its range.
func (e EDF) Write(w io.Writer) error {
	out, width, mark := bufio.NewWriter(w), 2, "0"
	if e.BDF {
		width, mark = 3, "\xffBIOSEMI"
	}
	put := func(size int, text string) { _, _ = out.WriteString(text + strings.Repeat(" ", size-len(text))) } // Flush reports a failure
	put(8, mark)
	put(80, "X X X X")
	put(80, "Startdate 31-DEC-1999 X X X")
	fmt.Fprintf(out, "31.12.9923.59.50%-8d%-44s%-8s%-8s%-4d",
		256*(len(e.Signals)+1), e.Form, cmp.Or(e.Count, fmt.Sprint(e.Records)), cmp.Or(e.Duration, "1"), len(e.Signals))
	for field, size := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, s := range e.Signals {
			unit, lowest, highest := "uV", -2000, 2000
			if s.Text != nil {
				unit, lowest, highest = "", -1<<(8*width-1), 1<<(8*width-1)-1
			}
			put(size, []string{s.Label, "", unit, "-400", "600", fmt.Sprint(lowest), fmt.Sprint(highest), "", fmt.Sprint(s.Count), ""}[field])
		}
	}
	random, past := rand.New(rand.NewPCG(3, 4)), make([][2]float64, len(e.Signals))
	for record := range e.Records {
		for i, s := range e.Signals {
			stored := make([]byte, s.Count*width+1)
			if s.Text != nil {
				copy(stored, s.Text(record))
			}
			for k, p := 0, &past[i]; s.Text == nil && k < s.Count; k++ {
				p[0], p[1] = float64(1.9*p[0])-float64(0.904*p[1])+float64(random.IntN(65)-32), p[0]
				n := int32(math.Round(max(-2000, min(p[0], 2000))))
				stored[k*width], stored[k*width+1], stored[k*width+2] = byte(n), byte(n>>8), byte(n>>16)
			}
			_, _ = out.Write(stored[:s.Count*width])
		}
	}
	return out.Flush()
}

// String returns the file.
func (e EDF) String() string {
	var file strings.Builder
	_ = e.Write(&file) // a Builder takes any write
	return file.String()
}
