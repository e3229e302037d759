package csvfile

import (
	"syscall/js"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// webCharset finds a charset by one of its labels in the WHATWG Encoding Standard. It asks
// JavaScript, which has the tables already: they would add a quarter to the download.
func webCharset(label string) (_ encoding.Encoding, ok bool) {
	defer func() { _ = recover() }() // an unknown label throws
	decoder := js.Global().Get("TextDecoder").New(label, map[string]any{"ignoreBOM": true})
	if decoder.Get("encoding").String() == "windows-1252" {
		return charmap.Windows1252, true // some versions of Node take it for Latin-1
	}
	return textDecoder{Encoding: encoding.Nop, decoder: decoder}, true
}

// A textDecoder only decodes, since text is written back as the bytes that it was.
type textDecoder struct {
	encoding.Encoding
	transform.NopResetter
	decoder js.Value
}

func (d textDecoder) NewDecoder() *encoding.Decoder { return &encoding.Decoder{Transformer: d} }

// Transform waits for the whole text.
func (d textDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	if !atEOF {
		return 0, 0, transform.ErrShortSrc
	}
	array := js.Global().Get("Uint8Array").New(len(src))
	js.CopyBytesToJS(array, src)
	text := d.decoder.Call("decode", array).String()
	if len(text) > len(dst) {
		return 0, 0, transform.ErrShortDst
	}
	return copy(dst, text), len(src), nil
}
