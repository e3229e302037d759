// Package smooth takes noise out of a recorded signal, using the samples on both
// sides of each one. The methods are those of Boucheta (1994).
//
// A [Kalman] smoother is the best there is when its model is right. [Fit] finds
// a model, and [Kalman.Check] says whether one is right. [Spline] needs no model
// and takes uneven times, but assumes a signal that is equally smooth
// throughout. [LocalSpline] drops that assumption, and [AdaptiveSpline] also the
// one that the noise is white and steady.
//
// Every function takes a whole record, in time and memory proportional to its
// length. A sample that is NaN or infinite is missing, and gets an estimate too.
package smooth
