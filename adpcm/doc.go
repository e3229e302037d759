// Package adpcm implements the telephone codecs that nutc is measured against:
// ITU-T G.711 (µ-law and A-law) and G.726.
//
// Linear samples are on a 16-bit scale throughout.
package adpcm
