package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestVersionsAreSpelledForPython(t *testing.T) {
	for version, want := range map[string]string{
		"v1.2.3": "1.2.3", "v1.2.3-rc.1": "1.2.3rc1", "v1.2.3-beta2": "1.2.3b2", "v0.0.0-Check_it": "0.0.0.dev0+check.it",
	} {
		assert.Equal(t, want, pythonVersion(version))
	}
}
