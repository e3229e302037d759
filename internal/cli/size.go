package cli

import (
	"fmt"
	"strconv"
	"strings"
)

// A Size is a flag's value in bytes, above 0. It may be written 4096, 500kB, 20MB or
// 1GiB. As in dd, a bare K, M or G is a power of 1,024.
type Size int64

// UnmarshalText parses a size.
func (s *Size) UnmarshalText(text []byte) error {
	number := strings.TrimRight(string(text), "BKMGTbkmgti")
	unit, known := map[string]float64{
		"": 1, "B": 1, "KB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12,
		"K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40, "KIB": 1 << 10, "MIB": 1 << 20, "GIB": 1 << 30, "TIB": 1 << 40,
	}[strings.ToUpper(string(text[len(number):]))]
	count, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if bytes := count * unit; err == nil && known && bytes >= 1 && bytes < 1<<62 {
		*s = Size(bytes)
		return nil
	}
	return fmt.Errorf("%q is not a size above 0, such as 4096, 500kB or 1GiB", text)
}
