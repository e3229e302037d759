package interop

import (
	"os/exec"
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

func TestImportsPointOneWay(t *testing.T) {
	layers := []string{"cmd", "interop", "internal", "codec/remote", "codec", "proto", "adpcm", "predictor", "bitstream", "internal/durable"}
	layerOf := func(path string) int { // the layer of the nearest folder that has one
		found := -1
		for i, layer := range layers {
			if strings.HasPrefix(path+"/", module+layer+"/") && (found < 0 || len(layer) > len(layers[found])) {
				found = i
			}
		}
		return found
	}
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		importer, imports, _ := strings.Cut(line, " ")
		require.NotEqual(t, -1, layerOf(importer), "%s is in no layer", importer)
		if strings.HasSuffix(importer, "/gen") {
			continue // a generator of assembly is a command
		}
		for imported := range strings.FieldsSeq(imports) {
			if strings.HasPrefix(imported, module) {
				assert.LessOrEqual(t, layerOf(importer), layerOf(imported), "%s imports %s", importer, imported)
			}
		}
	}
}

func TestCodecLinksLittle(t *testing.T) {
	for _, path := range goList(t, "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", "./codec") {
		assert.Regexp(t, `^(`+module+`|golang.org/x/(sys|sync)/)`, path)
	}
}
