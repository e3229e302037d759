package signalfile_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
)

const (
	wfdbHeader = "# a comment\n100 2 360 650000\n100.dat 212 200 11 1024 995 -22131 0 MLII\n"
	comtrade   = "Station,Relay 1,1999\r\n12, 8A, 4D\r\n1,IA,,,A,0.1,0,0,-32767,32767,1,1,P\r\n"
	packed     = "\xe3\x33\xf3\x01\x02\x00\x03\x10"
)

func TestInstrumentFormatsAreRefusedByName(t *testing.T) {
	sac := func(unused, version string) string {
		return strings.Repeat(unused, 76) + version + strings.Repeat("\x00", 400)
	}
	for file, want := range map[string]string{
		"000001D BALST  LHECH\x07\xe9\x00\x01\x0c\x1e" + strings.Repeat("\x00", 486): "miniSEED",
		"000000M\x00ANMO 00BHZIU\xd8\x07\x01\x00" + strings.Repeat("\x01", 488):      "miniSEED",
		"MS\x03\x04": "miniSEED",
		sac("\x00\xe4\x40\xc6", "\x06\x00\x00\x00"):                                                            "SAC",
		sac("\xc6\x40\xe4\x00", "\x00\x00\x00\x07"):                                                            "SAC",
		strings.Repeat(strings.Repeat("      -12345.00", 5)+"\n", 14) + strings.Repeat("    -12345", 5) + "\n": "SAC",
		wfdbHeader: "WFDB", "multi/2 2 360 45000\n100s 21600\n": "WFDB",
		comtrade: "COMTRADE", "--- file type: CFG ---\r\n" + comtrade: "COMTRADE",
	} {
		for _, source := range []string{"file", "pipe"} {
			_, err := tryRead(sources[source]([]byte(file)), signalfile.ReadOptions{})
			require.ErrorContains(t, err, want)
			assert.NotContains(t, err.Error(), "ReadOptions.Raw")
		}
		assert.Contains(t, read(t, []byte(file), signalfile.ReadOptions{Raw: "u8", Rate: 1}).warnings, want)
	}
}

func TestDataFilesAreKnownByTheHeaderBesideThem(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "100.hea"), []byte(wfdbHeader), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "FAULT.CFG"), []byte(comtrade), 0o600))
	for name, want := range map[string]string{
		"100.dat": "part of a WFDB record", "FAULT.DAT": "is a COMTRADE record's data", "alone.dat": "If it is WFDB or COMTRADE", "call.gsm": "ffmpeg -f gsm",
	} {
		_, err := tryRead(strings.NewReader(packed), signalfile.ReadOptions{Path: filepath.Join(dir, name)})
		require.ErrorContains(t, err, want)
	}
	text := read(t, []byte("1,0,5\n2,833,6\n"), signalfile.ReadOptions{Path: filepath.Join(dir, "FAULT.DAT")})
	assert.Contains(t, text.warnings, "COMTRADE")
}

func TestTablesAreNotTakenForInstrumentFormats(t *testing.T) {
	for _, table := range []string{"1 2 360\n2 3 361\n", "m/s 2\n1 2\n3 4\n", "a,b,c\n12,8,4\n13,9,4\n", strings.Repeat("000001 -12345.0\n", 40)} {
		_, err := tryRead(bytes.NewBufferString(table), signalfile.ReadOptions{Path: "log.dat"})
		require.NoError(t, err, table)
	}
}
