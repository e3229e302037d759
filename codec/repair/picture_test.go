package repair

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/dev/shared"
)

// With -update, this draws the picture of docs/repair.md.
func TestBothSidesBeatOneInATypicalGap(t *testing.T) {
	r := recordings(t, "speech8k", "libri-198.wav", true)[0]
	x := r.samples
	var loud []span
	for start := 800; start+800 < len(x); start += 800 {
		if gap := (span{start, start + 120}); slices.Max(x[gap.start:gap.end]) > 2000 {
			loud = append(loud, gap)
		}
	}
	damaged := without(x, loud...)
	results := [][]float64{by(t, FillOptions{})(damaged, r.format), by(t, FillOptions{Causal: true})(damaged, r.format)}
	score := func(y []float64, gap span) float64 { return snr(x[gap.start:gap.end], y[gap.start:gap.end]) }
	slices.SortFunc(loud, func(a, b span) int { return cmp.Compare(score(results[0], a), score(results[0], b)) })
	gap := loud[len(loud)/2]
	assert.Greater(t, score(results[0], gap), score(results[1], gap)+1)
	if !*update {
		return
	}

	series := func(name string, y []float64, part span, color chart.Color) chart.Series {
		var trace chart.Trace
		for i := part.start; i < part.end; i++ {
			trace.Add(float64(i-gap.start)*1000/r.format.Rate, y[i])
		}
		return trace.Series(name, chart.Line, color)
	}
	figure := chart.Figure{SharedX: true, PanelHeight: 150}
	shown, edges := span{gap.start - 80, gap.end + 80}, span{gap.start - 1, gap.end + 1}
	for i, title := range []string{"The default", "--causal"} {
		figure.Panels = append(figure.Panels, chart.Panel{Title: title, Series: []chart.Series{
			series("known", damaged, shown, chart.Blue), series("lost", x, edges, chart.Grey), series("filled", results[i], edges, chart.Red),
		}})
	}
	figure.Panels[1].XLabel = "ms"
	var picture bytes.Buffer
	require.NoError(t, figure.Write(&picture, chart.SVG))
	require.NoError(t, os.WriteFile(filepath.Join(shared.Root(t), "docs", "repair.svg"), picture.Bytes(), 0o666))
}
