package optionname

import (
	"io/fs"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/codec/signalfile"
)

func TestEachFrontEndHasItsOwnSpelling(t *testing.T) {
	const message = "CSVOptions.DataLine 3, CSVOptions.ExactColumns, ReadOptions.Rate, WriteOptions.KeepFormulas, SmoothOptions.Window. Options.Other"
	assert.Equal(t, "--data-line 3, --exact, --rate, --keep-formulas, --window. Options.Other", AsFlags(message))
	assert.Equal(t, "--data-line 3, --exact, --rate, --keep-formulas, `window`. Options.Other", AsPython(message))
	assert.Equal(t, "file.csv.dataLine 3, file.csv.exactColumns, file.rate, keepFormulas, --window. Options.Other", AsJavaScript(message))
}

func TestTheLibrariesNameFieldsAndNotFlags(t *testing.T) {
	types := map[string]reflect.Type{
		"Read": reflect.TypeFor[signalfile.ReadOptions](), "Write": reflect.TypeFor[signalfile.WriteOptions](),
		"CSV": reflect.TypeFor[signalfile.CSVOptions](), "G726": reflect.TypeFor[signalfile.G726Options](),
		"Smooth": reflect.TypeFor[repair.SmoothOptions](),
	}
	tree, named := os.DirFS("../.."), 0
	for _, folder := range []string{"codec/signalfile", "codec/repair", "internal/signalfile"} {
		require.NoError(t, fs.WalkDir(tree, folder, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			source, err := fs.ReadFile(tree, path)
			for line := range strings.Lines(string(source)) {
				_, text, _ := strings.Cut(line, `"`)
				if !strings.Contains(text, "`decoder ") {
					assert.NotRegexp(t, `--[a-z]`, text, path)
				}
				for _, name := range option().FindAllStringSubmatch(text, -1) {
					_, exists := types[name[1]].FieldByName(name[2])
					assert.True(t, exists, "%s names %s", path, name[0])
					named++
				}
			}
			return err
		}))
	}
	assert.Greater(t, named, 50)
}
