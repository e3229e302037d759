package cli

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

type mainJob struct {
	In []string `arg:""`
	OutputFlags
	Gain float64
}

func (c *mainJob) Run() error { return errors.New("main job on " + strings.Join(c.In, " ")) }

type otherJob struct {
	To   string `required:"" placeholder:"HOST"`
	Log  string `enum:"text,json" default:"text"`
	Cert string `and:"tls"`
	Key  string `and:"tls"`
	Once bool
}

func (c *otherJob) Run() error { return errors.New("other job, logging " + c.Log) }

func TestACommandLineRunsItsCommandOrIsRefused(t *testing.T) {
	for args, want := range map[string]string{
		"a b":                           "main job on a b",
		"main a --gain -.5":             "main job on a",
		"a other":                       "main job on a other",
		"-fo out a":                     "main job on a",
		"other --to x":                  "other job, logging text",
		"other --to x --cert c --key k": "other job, logging text",
		"-f":                            "usage: expected <in> ...",
		"--":                            "usage: expected <in> ...",
		"a -o b --out-dir c":            "usage: --output and --out-dir can't be used together",
		"a -once":                       "usage: --once takes two dashes: type `job a --once`",
		"a --once":                      `usage: unknown flag --once, did you mean "--force"?`,
		"other":                         "usage: expected --to=HOST",
		"other --to x --log xml":        `usage: --log is text or json, not "xml"`,
		"other --to x --key k":          "usage: --cert and --key must be used together",
	} {
		commands := []Command{{Name: "main", Flags: new(mainJob)}, {Name: "other", Flags: new(otherJob)}}
		err := app{name: "job", commands: commands}.run(strings.Fields(args))
		if want, usage := strings.CutPrefix(want, "usage: "); assert.EqualError(t, err, want, args) {
			assert.Equal(t, usage, IsUsage(err), args)
		}
	}
}
