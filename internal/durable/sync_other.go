//go:build !linux || android

package durable

import "os"

func syncInKernel([]*os.File, []error) (done int) { return 0 }
