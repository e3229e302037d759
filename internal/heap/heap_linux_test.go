package heap

import (
	"bytes"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The package relies on how the runtime lays out the heap, which a new Go may change.
func TestWhatIsAllocatedAfterGrowingMayHaveHugePages(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("this kernel has no huge pages")
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	Grow()
	address := allocate(3 << 20)

	mappings, err := os.ReadFile("/proc/self/smaps")
	require.NoError(t, err)
	var within bool
	for line := range bytes.Lines(mappings) {
		var start, end uintptr
		if _, err := fmt.Sscanf(string(line), "%x-%x", &start, &end); err == nil {
			within = start <= address && address < end
		} else if flags, ok := strings.CutPrefix(string(line), "VmFlags:"); ok && within {
			require.Contains(t, strings.Fields(flags), "hg")
			return
		}
	}
	t.Fatal("the allocation is in no mapping")
}
