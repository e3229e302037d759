// Package interop holds the tests that cross a boundary: the two real programs,
// other CPU architectures, other people's tools, and the streams that earlier
// releases wrote. It has no code of its own. The folders beneath it bring the codec
// to other languages.
package interop
