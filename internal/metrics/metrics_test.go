package metrics

import (
	"net/http/httptest"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestALabelStaysText(t *testing.T) {
	var page strings.Builder
	require.NoError(t, write(&page, []Metric{
		Counter("packets_total", "Packets.", 3),
		Gauges("seen", "When.", "stream", map[string]float64{"a\"} 1\nb\\": 1.5}),
	}))
	assert.Equal(t, `# HELP packets_total Packets.
# TYPE packets_total counter
packets_total 3
# HELP seen When.
# TYPE seen gauge
seen{stream="a\"} 1\nb\\"} 1.5
`, page.String())
}

func TestTheProcessIsReadRight(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it is read from Linux's /proc")
	}
	value := func(name string) float64 {
		for _, m := range ofProcess() {
			if m.name == name {
				return m.samples[""]
			}
		}
		require.FailNow(t, "there is no metric "+name)
		return 0
	}
	before := value("process_open_fds")
	file, err := os.Open(os.DevNull)
	require.NoError(t, err)
	assert.Equal(t, before+1, value("process_open_fds"))
	require.NoError(t, file.Close())

	assert.Greater(t, value("process_max_fds"), before)
	assert.Less(t, value("process_max_fds"), 1e10)
	assert.Greater(t, value("process_resident_memory_bytes"), 1e6)
	assert.Less(t, value("process_resident_memory_bytes"), value("process_virtual_memory_bytes"))
	assert.Less(t, value("process_network_receive_bytes_total"), 1e18)
	assert.Less(t, value("process_cpu_seconds_total"), 100.0)
}

func TestTheHandlerCountsItsAnswers(t *testing.T) {
	handler, page := Handler(func() []Metric { return nil }), httptest.NewRecorder()
	handler.ServeHTTP(httptest.NewRecorder(), nil)
	handler.ServeHTTP(page, nil)
	assert.Contains(t, page.Body.String(), "\npromhttp_metric_handler_requests_total{code=\"200\"} 1\n")
	assert.Contains(t, page.Body.String(), "\npromhttp_metric_handler_requests_in_flight 1\n")
	assert.Contains(t, page.Body.String(), "\ngo_gc_gogc_percent ")
}
