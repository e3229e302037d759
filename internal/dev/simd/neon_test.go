package simd_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

// The tests of each kernel show that its words are right. This shows that what people read is too.
func TestEachWordIsTheInstructionBesideIt(t *testing.T) {
	assembler := shared.Tool(t, "llvm-mc")
	word := regexp.MustCompile(`WORD \$0x(..)(..)(..)(..) // (.*)`)
	var encodings, syntax []string
	require.NoError(t, filepath.WalkDir(shared.Root(t), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_arm64.s") {
			return nil // other tests make and remove files meanwhile
		}
		text, err := os.ReadFile(path)
		for _, w := range word.FindAllStringSubmatch(string(text), -1) {
			encodings, syntax = append(encodings, "0x"+strings.Join([]string{w[4], w[3], w[2], w[1]}, ",0x")), append(syntax, w[5])
		}
		return err
	}))
	require.NotEmpty(t, syntax)

	cmd := exec.Command(assembler, "-triple=aarch64", "-show-encoding")
	cmd.Stdin = strings.NewReader(strings.Join(syntax, "\n"))
	listing, err := cmd.CombinedOutput()
	require.NoError(t, err, "%.1000s", listing)
	assembled := regexp.MustCompile(`encoding: \[(.*)\]`).FindAllStringSubmatch(string(listing), -1)
	require.Len(t, assembled, len(encodings))
	for i, want := range assembled {
		require.Equal(t, want[1], encodings[i], syntax[i])
	}
}
