package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// svgTexts parses the figure's SVG strictly and returns the text in it.
func svgTexts(t *testing.T, f Figure) (texts []string) {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, f.Write(&out, SVG))
	require.NotContains(t, out.String(), "NaN")
	for parser := xml.NewDecoder(&out); ; {
		token, err := parser.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		require.NoError(t, err)
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const name = `<script>alert("&")</script> $x^2$`
	texts := svgTexts(t, Figure{Panels: []Panel{{
		Title: "bell\a\xff", Series: []Series{{Name: name, X: []float64{0, 1}, Y: []float64{0, 1}}},
	}}})
	assert.Contains(t, texts, name)
	assert.Contains(t, texts, "bell \ufffd")
}

func TestAwkwardValuesStillDraw(t *testing.T) {
	for name, y := range map[string][]float64{
		"empty":         nil,
		"missing":       {math.NaN(), math.Inf(1), math.NaN()},
		"constant":      {3, 3, 3},
		"huge constant": {1e300, 1e300, 1e300},
		"huge":          {-1e307, math.MaxFloat64, 1e307},
		"tiny":          {1e-300, 0, 2e-300},
		"narrow":        {1, 1 + 3e-16, 1},
	} {
		panel := Panel{Title: name, Series: []Series{{X: []float64{0, 1, 2}, Y: y}}}
		assert.Contains(t, svgTexts(t, Figure{Panels: []Panel{panel, panel}, SharedX: true}), name)
	}
}

func TestPNGHasTheSizeAskedFor(t *testing.T) {
	format, err := FormatOf("a.PNG")
	require.NoError(t, err)
	var out bytes.Buffer
	require.NoError(t, Figure{Panels: make([]Panel, 2), Width: 200, PanelHeight: 80}.Write(&out, format))
	size, err := png.DecodeConfig(&out)
	require.NoError(t, err)
	assert.Equal(t, []int{400, 320}, []int{size.Width, size.Height})

	_, err = FormatOf("a.jpg")
	assert.ErrorContains(t, err, ".svg or .png")
}

func TestTraceKeepsPeaksAndGapsInBoundedMemory(t *testing.T) {
	var trace Trace
	for i := range 1_000_000 {
		y := math.Sin(float64(i))
		switch {
		case i == 123_457:
			y = 9
		case i > 500_000 && i < 510_000:
			y = math.NaN()
		}
		trace.Add(float64(i), y)
	}
	s := trace.Series("", Line, Auto)
	assert.LessOrEqual(t, len(s.X), 2*maxBuckets)
	assert.True(t, slices.IsSorted(s.X))
	assert.Equal(t, 123_457.0, s.X[slices.Index(s.Y, 9)])
	assert.True(t, slices.ContainsFunc(s.Y, math.IsNaN))
}
