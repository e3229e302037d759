// Package ratecontrol chooses quantiser steps, so that an SNR or a bit rate is
// met. Only an encoder runs it.
//
// No formula says what a step will cost in noise or in bytes, because the
// predictor runs on what the quantiser leaves. So a promise is kept by measuring,
// in the same three moves for a file and for a live stream:
//
//  1. A budget allocates part of the noise or the bytes to a [Window] of packets.
//  2. Each allocation's search has the packets encoded at one step after another,
//     until the cost falls in its range.
//  3. The budget takes note of what was spent.
//
// The budgets differ in how much of the future they know:
//
//	                      SNR             bit rate
//	file, in two passes   averageSNR      averageBitrate    the first pass outlines the signal
//	pipe, in one pass     averageSNR      averageBitrate    only the window is known
//	live                  noiseReservoir  liveBitrate       only the packet is known
//
// A segmental SNR needs no budget, only a search in each segment, and a maximum
// error fixes the step outright.
package ratecontrol
