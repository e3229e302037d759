package secrets

import (
	"bytes"
	"fmt"
)

// Key returns the shared key in a file, without the white space around it, or nil
// if no file is named.
func Key(path string) ([]byte, error) {
	const shortest = 16
	if path == "" {
		return nil, nil
	}
	text, err := readShort(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the key: %w", err)
	}
	if key := bytes.TrimSpace(text); len(key) >= shortest && len(text) <= maxToken {
		return key, nil
	}
	return nil, fmt.Errorf("the key in %s must have %d to %d bytes: `openssl rand -hex 32` makes one", path, shortest, maxToken)
}
