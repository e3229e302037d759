// Package adpcm implements the telephone codecs that nutc is measured against:
// ITU-T G.711 (µ-law and A-law) and G.726 at 16, 24, 32 and 40 kbit/s. Both
// match the ITU's conformance sequences word for word.
//
// G.726 predicts each sample and sends the error in 2 to 5 bits. An [Encoder]
// holds a whole [Decoder], so the two adapt alike and nothing else is sent. Its
// [Quantiser] is offered on its own, to be put behind a better predictor.
//
// Linear samples are on a 16-bit scale. Comments give the Recommendation's names
// for its blocks and variables in capitals.
package adpcm
