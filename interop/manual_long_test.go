//go:build long

package interop

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

// The manual's tasks that need only one terminal are followed as a reader would, in one
// folder. A block of sh must succeed, and a block of console must print what it shows.
func TestLongTheManualsTasksPrintWhatTheyShow(t *testing.T) {
	t.Parallel()
	shared.Tool(t, "awk")
	folder, programs := t.TempDir(), filepath.Dir(program(t, "encoder"))
	shell := func(script string) (string, error) {
		cmd := exec.Command(shared.Tool(t, "sh"), "-e", "-c", script)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), "PATH="+programs+string(filepath.ListSeparator)+os.Getenv("PATH"))
		output, err := cmd.CombinedOutput()
		return string(output), err
	}
	for _, name := range []string{"recording.md", "log.md", "repair.md"} {
		page, err := os.ReadFile(filepath.Join(shared.Root(t), "docs", "tasks", name))
		require.NoError(t, err)
		blocks := regexp.MustCompile("(?s)```(sh|console)\n(.*?)```").FindAllStringSubmatch(string(page), -1)
		require.NotEmpty(t, blocks, name)
		for _, block := range blocks {
			if block[1] == "sh" {
				output, err := shell(block[2])
				require.NoError(t, err, "%s: %s", name, output)
				continue
			}
			for _, step := range regexp.MustCompile(`(?m)^\$ `).Split(block[2], -1)[1:] {
				command, shown, _ := strings.Cut(step, "\n")
				printed, _ := shell(command) // some are shown failing
				assert.Equal(t, shown, printed, "%s: %s", name, command)
			}
		}
	}
}

func TestLongTheManualsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	root := shared.Root(t)
	pages := []string{filepath.Join(root, "README.md")}
	for _, pattern := range []string{"*.md", "*/*.md"} {
		found, err := filepath.Glob(filepath.Join(root, "docs", pattern))
		require.NoError(t, err)
		require.NotEmpty(t, found)
		pages = append(pages, found...)
	}
	for _, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(proseOf(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			_, err := os.Stat(target)
			if assert.NoError(t, err, page) && link[2] != "" {
				assert.Contains(t, anchorsOf(t, target), link[2], "%s links to %s", page, target)
			}
		}
	}
}

// proseOf returns a page without its blocks of code.
func proseOf(t *testing.T, path string) string {
	t.Helper()
	page, err := os.ReadFile(path)
	require.NoError(t, err)
	return regexp.MustCompile("(?s)```.*?```").ReplaceAllString(string(page), "")
}

// anchorsOf returns the names that GitHub gives to a page's headings.
func anchorsOf(t *testing.T, path string) (anchors []string) {
	t.Helper()
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(proseOf(t, path), -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}
