package chart

import (
	"strings"
	"sync"
	"unicode"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

const (
	longestLabel = 48  // characters, in a legend or up the side of a panel
	longestTitle = 110 // characters
)

// printable cuts text to length and replaces what XML cannot hold.
func printable(text string, longest int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text))
	if len(runes) > longest {
		runes = append(runes[:longest-1], '…')
	}
	return string(runes)
}

// The typeface is built in and sound, so none of its methods fails. It draws a
// PNG's text, and is about as wide as the one that a viewer uses for an SVG's.
var typeface = sync.OnceValue(func() *sfnt.Font {
	f, _ := sfnt.Parse(goregular.TTF)
	return f
})

// em is the size at which glyphs are measured and loaded.
const em = fixed.Int26_6(1 << 14)

// glyph returns the glyph for r, and its width as a share of the size.
func glyph(r rune) (index sfnt.GlyphIndex, width float64) {
	index, _ = typeface().GlyphIndex(nil, r)
	advance, _ := typeface().GlyphAdvance(nil, index, em, font.HintingNone)
	return index, float64(advance) / float64(em)
}

func textWidth(text string, size float64) (sum float64) {
	for _, r := range text {
		_, width := glyph(r)
		sum += width * size
	}
	return sum
}
