package interop

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

const module = "github.com/nutc/nutc/"

func goList(t *testing.T, args ...string) []string {
	cmd := exec.Command("go", append([]string{"list"}, args...)...)
	cmd.Dir = shared.Root(t)
	r := run(t, cmd)
	require.Zero(t, r.status, r.stderr)
	return strings.Split(strings.TrimSpace(r.stdout), "\n")
}

// layers gives each part of the tree, as a pattern for the start of a path, the
// parts that it may import besides itself. A package belongs to the first that matches.
var layers = []struct{ part, uses string }{
	{`.*/gen$`, `.`}, // a generator of assembly is a command
	{`cmd/|internal/dev/armcycles`, `.`},
	{`interop`, `.`},
	{`internal/(dev/|durable|plural|heap|lpc|isa)`, `$^`},
	{`internal/entropy`, `internal/isa`},
	{`internal/signalfile/`, `codec$|internal/(isa|lpc|plural)|adpcm`},
	{`internal/`, `internal/|codec|adpcm|predictor|bitstream`},
	{`codec/remote`, `codec$|codec/internal/streamname|codec/signalfile$|internal/(background|durable)|proto|bitstream`},
	{`codec/rtp`, `codec$|codec/internal/(mode$|streamname)|adpcm`},
	{`codec/signalfile`, `codec$|internal/(signalfile/|plural)|adpcm`},
	{`codec/repair`, `codec$|internal/lpc|predictor`},
	{`codec$`, `codec/internal/|adpcm|predictor|bitstream`},
	{`codec/internal/ratecontrol`, `codec/internal/(packet|mode|portable)|bitstream`},
	{`codec/internal/packet`, `codec/internal/(mode$|mode/|grid|mapping|notes|bulk|portable)|predictor|bitstream`},
	{`codec/internal/mode`, `codec/internal/portable|internal/(entropy|isa|lpc)|adpcm|predictor|bitstream`},
	{`codec/internal/mapping`, `codec/internal/(grid|portable)|bitstream`},
	{`codec/internal/notes`, `codec/internal/mode/(track|wire)|bitstream`},
	{`codec/internal/\w+$`, `internal/(isa|lpc)|adpcm|predictor|bitstream`},
	{`proto`, `$^`},
	{`adpcm`, `$^`},
	{`predictor`, `$^`},
	{`bitstream`, `internal/entropy`},
}

func startsWith(pattern, path string) bool {
	return regexp.MustCompile(`^(` + pattern + `)`).MatchString(path)
}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(l struct{ part, uses string }) bool { return startsWith(l.part, path) })
}

func TestImportsPointOneWay(t *testing.T) {
	t.Parallel()
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		importer, imports, _ := strings.Cut(strings.TrimPrefix(line, module), " ")
		layer := layerOf(importer)
		require.NotEqual(t, -1, layer, "%s is in no layer", importer)
		for path := range strings.FieldsSeq(imports) {
			if path, ours := strings.CutPrefix(path, module); ours && layerOf(path) != layer {
				assert.True(t, startsWith(layers[layer].uses, path), "%s imports %s", importer, path)
			}
		}
	}
}

func TestCodecLinksLittle(t *testing.T) {
	for _, path := range goList(t, "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", "./codec") {
		assert.Regexp(t, `^(`+module+`|golang.org/x/(sys|sync)/)`, path)
	}
}
