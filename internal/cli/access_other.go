//go:build !unix

package cli

import "io/fs"

const umask = 0

func groupOf(fs.FileInfo) int { return -1 }
