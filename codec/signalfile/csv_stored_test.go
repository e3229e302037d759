package signalfile_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// Each stored stream lies beside the tables that the decoder of its day wrote
// from it. Those named v1 are from the first release. None is ever made again.
func TestStoredTablesGiveWhatTheyGave(t *testing.T) {
	paths, err := filepath.Glob("../../testdata/tables/stored/*.nutc")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		name := "stored/" + strings.TrimSuffix(filepath.Base(path), ".nutc")
		for ending, plain := range map[string]bool{".csv": false, ".plain.csv": true} {
			decoder, err := codec.NewDecoder(strings.NewReader(sample(name+".nutc")), codec.DecoderOptions{})
			require.NoError(t, err)
			var out strings.Builder
			w, err := signalfile.NewWriter(&out, signalfile.CSV, decoder.Format(), signalfile.WriteOptions{PlainCSV: plain})
			require.NoError(t, err)
			pump(t, decoder, w)
			assert.Equal(t, sample(name+ending), out.String(), name+ending)
		}
	}
}
