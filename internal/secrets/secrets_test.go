package secrets

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func file(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "secret")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestToken(t *testing.T) {
	t.Setenv("NUTC_TOKEN", "from-environment")
	for path, want := range map[string]string{"": "from-environment", file(t, "from-file\r\n"): "from-file"} {
		token, err := Token(path)
		require.NoError(t, err)
		assert.Equal(t, want, token)
	}

	t.Setenv("NUTC_TOKEN", "")
	for path, want := range map[string]string{
		"": "empty", file(t, "\n"): "empty", file(t, strings.Repeat("x", 9000)): "limit", t.TempDir(): "cannot read",
	} {
		_, err := Token(path)
		assert.ErrorContains(t, err, want)
	}
}

func TestFilesThatAreNotPEM(t *testing.T) {
	notes := file(t, "notes")
	_, err := ClientTLS("", "", notes)
	require.ErrorContains(t, err, "no PEM certificate")
	_, err = ServerTLS(notes, notes, "")
	require.ErrorContains(t, err, "cannot use the certificate")
}
