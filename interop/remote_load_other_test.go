//go:build !linux

package interop

import "testing"

type batchWriter struct {
	b     *testing.B
	conns []*loadConn
}

func newBatchWriter(b *testing.B, conns []*loadConn) *batchWriter {
	return &batchWriter{b, conns}
}

func (w *batchWriter) write(conn int, data []byte) {
	if _, err := w.conns[conn].Write(data); err != nil {
		w.b.Fatal(err)
	}
}

func (w *batchWriter) flush() {}
