// Package bitstream turns numbers into bytes and keeps the bytes safe. It knows
// nothing of signals.
//
// It has three parts. [BitWriter] and [BitReader] pack fields of any width.
// [RangeEncoder] and [RangeDecoder] spend a fraction of a bit on a likely
// symbol, with probabilities from the caller or from an adaptive model.
// [Writer] and [Reader] frame the result as a container of checksummed records
// that survives a pipe, can be searched by position, and confines damage.
package bitstream
